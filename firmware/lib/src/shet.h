/*
 * A SHET client with the API of uSHET. It knows no stream: the sketch gives it a function that transmits a line, and
 * feeds it the lines that arrive. shet_io_arduino_serial.h does both for a serial port.
 *
 * Values are JSON text and `args` are such values with commas between them; either may be NULL. Paths, the name, and
 * each shet_deferred_t and shet_event_t must outlive their use.
 */
#ifndef SHET_H
#define SHET_H

#include "shet_json.h"

/* Sketches written for uSHET count on these. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The longest JSON text that is sent, or read from a serial port. A sketch may define it before the include. */
#ifndef SHET_BUF_SIZE
#define SHET_BUF_SIZE 100
#endif

/* Only for sketches that name it: the number of tokens has no limit of its own. */
#ifndef SHET_NUM_TOKENS
#define SHET_NUM_TOKENS (SHET_BUF_SIZE / 2 + 1)
#endif

BL_CHECK(SHET_BUF_SIZE >= 48 && SHET_BUF_SIZE <= 2048, "SHET: SHET_BUF_SIZE is from 48 to 2048");
BL_CHECK(SHET_BUF_SIZE <= BL_JSON_MAX_LENGTH, "SHET: a SHET_BUF_SIZE over 255 needs -DBL_JSON_WIDE=1");

typedef struct shet_state shet_state_t;
typedef struct shet_deferred shet_deferred_t, shet_event_t;
typedef void (*shet_callback_t)(shet_state_t *state, shet_json_t json, void *user);

typedef enum __attribute__((packed)) {
  SHET_PROC_OK,
  SHET_PROC_ERR_OUT_OF_TOKENS,
  SHET_PROC_INVALID_JSON,
  SHET_PROC_MALFORMED_COMMAND,
  SHET_PROC_UNKNOWN_COMMAND,
  SHET_PROC_MALFORMED_RETURN,
  SHET_PROC_MALFORMED_ARGUMENTS
} shet_processing_error_t;

/* The fields of these structs are private. */

/* A node, which is a property, action, event or watch, or else a reply that is awaited. */
typedef struct bl_shet_entry {
  uint8_t kind, status;
  const char *path;
  /* EZSHET's types and code. Without a signature, the entry is the start of a shet_deferred_t. */
  const char *signature;
  void (*serve)(shet_state_t *state, const bl_shet_value *values);
  unsigned int errors;
  int16_t id; /* of its latest request, until that is answered */
  struct bl_shet_entry *next;
} bl_shet_entry;

struct shet_deferred {
  bl_shet_entry entry;
  shet_callback_t callbacks[3]; /* in the order in which the functions below take them */
  void *user;
  shet_deferred_t *reply; /* holds the callbacks that hear whether a node was made */
};

struct shet_state {
  uint16_t size, dropped;
  const char *name;
  void (*transmit)(const char *line, void *user);
  void *transmit_user;
  bl_shet_entry *entries;
  const char *return_id; /* of the request that is being served */
  int16_t next_id, register_id;
  /* The way to native callbacks. It is set on their first use, so that EZSHET alone does not link them in. */
  shet_processing_error_t (*call_native)(shet_state_t *state, bl_shet_entry *entry, uint8_t trigger, char *at);
  shet_callback_t on_error;
  void *error_user;
  bool is_failing;
  char line[SHET_BUF_SIZE + sizeof "\r\n"]; /* last, since the library may be compiled with another size */
};

/* The last four parameters of every request. Each may be NULL, but the callbacks are only kept if `reply` is not. */
#define BL_SHET_REPLY_PARAMS                                                                                           \
  shet_deferred_t *reply, shet_callback_t on_success, shet_callback_t on_error, void *reply_user

#ifdef __cplusplus
extern "C" {
#endif

/* Private, for shet_state_init. */
void bl_shet_register(shet_state_t *state, const char *name);

/* After a reconnection: sends `register`, and on its reply makes every node again. */
void shet_reregister(shet_state_t *state);

/* Forgets everything and registers as `name`, which is JSON text. `transmit` gets whole lines that end in CR LF. */
static inline void shet_state_init(shet_state_t *state, const char *name, void (*transmit)(const char *, void *),
                                   void *user) {
  memset(state, 0, sizeof *state);
  state->name = name;
  state->transmit = transmit;
  state->transmit_user = user;
  state->size = SHET_BUF_SIZE;
  bl_shet_register(state, name);
}

/* Handles one line, which needs neither a line end nor a NUL. */
shet_processing_error_t shet_process_line(shet_state_t *state, char *line, size_t length);

/* How many lines were too long or broken, in either direction. */
static inline uint16_t shet_dropped(const shet_state_t *state) { return state->dropped; }

/* Hears the failures that have no callback of their own. */
void shet_set_error_callback(shet_state_t *state, shet_callback_t callback, void *user);
void shet_cancel_deferred(shet_state_t *state, shet_deferred_t *deferred);

/* A node's callback answers with shet_return, or copies the id and answers later. A `status` of 0 is success. */
void shet_return(shet_state_t *state, int status, const char *value);
const char *shet_get_return_id(shet_state_t *state);
void shet_return_with_id(shet_state_t *state, const char *id, int status, const char *value);

void shet_ping(shet_state_t *state, const char *args, BL_SHET_REPLY_PARAMS);
void shet_call_action(shet_state_t *state, const char *path, const char *args, BL_SHET_REPLY_PARAMS);
void shet_raise_event(shet_state_t *state, const char *path, const char *args, BL_SHET_REPLY_PARAMS);
void shet_get_prop(shet_state_t *state, const char *path, BL_SHET_REPLY_PARAMS);
void shet_set_prop(shet_state_t *state, const char *path, const char *value, BL_SHET_REPLY_PARAMS);

/* A setter gets the bare value, and every other callback its arguments as one array. */
void shet_make_action(shet_state_t *state, const char *path, shet_deferred_t *action, shet_callback_t on_call,
                      void *user, BL_SHET_REPLY_PARAMS);
void shet_make_prop(shet_state_t *state, const char *path, shet_deferred_t *prop, shet_callback_t on_get,
                    shet_callback_t on_set, void *user, BL_SHET_REPLY_PARAMS);
void shet_make_event(shet_state_t *state, const char *path, shet_event_t *event, BL_SHET_REPLY_PARAMS);
void shet_watch_event(shet_state_t *state, const char *path, shet_deferred_t *watch, shet_callback_t on_event,
                      shet_callback_t on_created, shet_callback_t on_deleted, void *user, BL_SHET_REPLY_PARAMS);

void shet_remove_action(shet_state_t *state, const char *path, BL_SHET_REPLY_PARAMS);
void shet_remove_prop(shet_state_t *state, const char *path, BL_SHET_REPLY_PARAMS);
void shet_remove_event(shet_state_t *state, const char *path, BL_SHET_REPLY_PARAMS);
void shet_ignore_event(shet_state_t *state, const char *path, BL_SHET_REPLY_PARAMS);

#ifdef __cplusplus
}
#endif

#endif
