/*
 * A SHET client with the API of uSHET. It does no I/O itself: the sketch gives it a function that transmits a line, and
 * passes it the lines that arrive. shet_io_arduino_serial.h does both for a serial port.
 *
 * Do not call any of it from an interrupt or a second thread.
 */
#ifndef SHET_H
#define SHET_H

#include "shet_json.h"

/* Sketches written for uSHET rely on these includes. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef SHET_BUF_SIZE
/**
 * The longest JSON text that is sent, or read from a serial port, from 48 to 2048 bytes. Define it before the include,
 * with the same value in every file. On an AVR, a value over 255 needs `-DBL_JSON_WIDE=1`.
 */
#define SHET_BUF_SIZE 100
#endif

#ifndef SHET_NUM_TOKENS
/** Has no effect, and exists for sketches that refer to it. Any line that fits the buffer can be parsed. */
#define SHET_NUM_TOKENS (SHET_BUF_SIZE / 2 + 1)
#endif

BL_CHECK(SHET_BUF_SIZE >= 48 && SHET_BUF_SIZE <= 2048, "SHET: SHET_BUF_SIZE is from 48 to 2048");
BL_CHECK(SHET_BUF_SIZE <= BL_JSON_MAX_LENGTH, "SHET: a SHET_BUF_SIZE over 255 needs -DBL_JSON_WIDE=1");

/** A SHET client. Initialize it with `shet_state_init`. Its fields are private. */
typedef struct shet_state shet_state_t;

/** Storage for a node or for the callbacks of a request. The sketch provides it, and it must outlive its use. */
typedef struct shet_deferred shet_deferred_t, shet_event_t;

/**
 * Handles a request to a node, or the reply to a request.
 *
 * @param state The client.
 * @param json The arguments or the reply's value. It is valid until the callback returns.
 * @param user The pointer that was registered with the callback.
 */
typedef void (*shet_callback_t)(shet_state_t *state, shet_json_t json, void *user);

/** The result of `shet_process_line`. */
typedef enum __attribute__((packed)) {
  /** The line was handled. */
  SHET_PROC_OK,
  /** The line is too long. */
  SHET_PROC_ERR_OUT_OF_TOKENS,
  /** The line is not JSON. */
  SHET_PROC_INVALID_JSON,
  /** The line is not an array that begins with an id and a command. */
  SHET_PROC_MALFORMED_COMMAND,
  /** The client does not know the command. */
  SHET_PROC_UNKNOWN_COMMAND,
  /** The line is a reply with a wrong id, status or number of values. */
  SHET_PROC_MALFORMED_RETURN,
  /** The command has the wrong arguments. */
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
  shet_deferred_t *reply; /* holds the callbacks for the reply to the request that makes the node */
};

struct shet_state {
  uint16_t size, dropped;
  const char *name;
  void (*transmit)(const char *line, void *user);
  void *transmit_user;
  bl_shet_entry *entries;
  const char *return_id; /* of the request that is being served */
  int16_t next_id, register_id;
  /* Dispatches to native callbacks. It is set on their first use, so a sketch with only EZSHET does not link it in. */
  shet_processing_error_t (*call_native)(shet_state_t *state, bl_shet_entry *entry, uint8_t trigger, char *at);
  shet_callback_t on_error;
  void *error_user;
  bool is_failing;
  char line[SHET_BUF_SIZE + sizeof "\r\n"]; /* last, since the library may be compiled with another size */
};

#ifdef __cplusplus
extern "C" {
#endif

/* Private, for shet_state_init. */
void bl_shet_register(shet_state_t *state, const char *name);

/**
 * Registers again after a reconnection. When the server has replied, every node is made again.
 *
 * @param state The client.
 */
void shet_reregister(shet_state_t *state);

/**
 * Resets a client and sends `register`.
 *
 * @param state The client.
 * @param name The client's name as JSON text, so with its quotes. It must last as long as the client.
 * @param transmit Sends one NUL-terminated line, which ends in CR LF.
 * @param user Is passed to `transmit`.
 *
 * @code
 * shet_state_init(&shet, "\"my app\"", shet_io_arduino_serial_tx, &io);
 * @endcode
 */
static inline void shet_state_init(shet_state_t *state, const char *name, void (*transmit)(const char *, void *),
                                   void *user) {
  memset(state, 0, sizeof *state);
  state->name = name;
  state->transmit = transmit;
  state->transmit_user = user;
  state->size = SHET_BUF_SIZE;
  bl_shet_register(state, name);
}

/**
 * Handles one line from the server, and runs its callback. `shet_io_arduino_serial_rx` does this for a serial port.
 *
 * @param state The client.
 * @param line The line, which needs neither a line ending nor a NUL.
 * @param length Its length in bytes. The limit is 255 or `SHET_BUF_SIZE`, whichever is more.
 * @return `SHET_PROC_OK`, or the reason why the line could not be handled.
 */
shet_processing_error_t shet_process_line(shet_state_t *state, char *line, size_t length);

/**
 * Counts the lines that were too long or malformed, in either direction.
 *
 * @param state The client.
 * @return The number since `shet_state_init`.
 */
static inline uint16_t shet_dropped(const shet_state_t *state) { return state->dropped; }

/**
 * Sets the callback for failed requests that have no error callback of their own, including those of EZSHET.
 *
 * @param state The client.
 * @param callback Is called with the failure value. NULL removes the callback.
 * @param user Is passed to the callback.
 */
void shet_set_error_callback(shet_state_t *state, shet_callback_t callback, void *user);

/**
 * Stops waiting for a reply. Its callbacks will not run, and the storage may be reused.
 *
 * @param state The client.
 * @param deferred The `reply` that was given with the request.
 */
void shet_cancel_deferred(shet_state_t *state, shet_deferred_t *deferred);

/**
 * Inside a node's callback, answers the current request. To answer later, use `shet_get_return_id`.
 *
 * @param state The client.
 * @param status 0 for success, and any other number for failure.
 * @param value The result or the failure, as JSON text. NULL is sent as null.
 */
void shet_return(shet_state_t *state, int status, const char *value);

/**
 * Inside a node's callback, gives the id of the current request, for a later `shet_return_with_id`.
 *
 * @param state The client.
 * @return The id as JSON text, or `""` outside a request. Copy it, because it is valid only until the callback returns.
 *
 * @code
 * snprintf(id, sizeof id, "%s", shet_get_return_id(shet));
 * // Later, outside the callback:
 * shet_return_with_id(shet, id, 0, "42");
 * @endcode
 */
const char *shet_get_return_id(shet_state_t *state);

/**
 * Answers a request after its callback has returned.
 *
 * @param state The client.
 * @param id A copy of what `shet_get_return_id` returned.
 * @param status 0 for success, and any other number for failure.
 * @param value The result or the failure, as JSON text. NULL is sent as null.
 */
void shet_return_with_id(shet_state_t *state, const char *id, int status, const char *value);

/**
 * Pings the server, which replies with the same arguments.
 *
 * @param state The client.
 * @param args JSON values separated by commas, or NULL for none.
 * @param reply Storage for the callbacks, which must last until the reply arrives. If it is NULL, neither is called.
 * @param on_success Is called with the reply's value on success. It may be NULL.
 * @param on_error Is called with the failure value. If it is NULL, the client's error callback is used.
 * @param reply_user Is passed to `on_success` and `on_error`.
 */
void shet_ping(shet_state_t *state, const char *args, shet_deferred_t *reply, shet_callback_t on_success,
               shet_callback_t on_error, void *reply_user);

/**
 * Calls an action.
 *
 * @param state The client.
 * @param path The action's path.
 * @param args JSON values separated by commas, or NULL for none.
 * @param reply Storage for the callbacks, which must last until the reply arrives. If it is NULL, neither is called.
 * @param on_success Is called with the reply's value on success. It may be NULL.
 * @param on_error Is called with the failure value. If it is NULL, the client's error callback is used.
 * @param reply_user Is passed to `on_success` and `on_error`.
 *
 * @code
 * static shet_deferred_t reply;
 * shet_call_action(&shet, "/calculator/add", "1,2", &reply, on_sum, NULL, NULL);
 * @endcode
 */
void shet_call_action(shet_state_t *state, const char *path, const char *args, shet_deferred_t *reply,
                      shet_callback_t on_success, shet_callback_t on_error, void *reply_user);

/**
 * Raises an event.
 *
 * @param state The client.
 * @param path The event's path.
 * @param args JSON values separated by commas, or NULL for none.
 * @param reply Storage for the callbacks, which must last until the reply arrives. If it is NULL, neither is called.
 * @param on_success Is called with the reply's value on success. It may be NULL.
 * @param on_error Is called with the failure value. If it is NULL, the client's error callback is used.
 * @param reply_user Is passed to `on_success` and `on_error`.
 */
void shet_raise_event(shet_state_t *state, const char *path, const char *args, shet_deferred_t *reply,
                      shet_callback_t on_success, shet_callback_t on_error, void *reply_user);

/**
 * Reads a property. Its value is passed to `on_success`.
 *
 * @param state The client.
 * @param path The property's path.
 * @param reply Storage for the callbacks, which must last until the reply arrives. If it is NULL, neither is called.
 * @param on_success Is called with the reply's value on success. It may be NULL.
 * @param on_error Is called with the failure value. If it is NULL, the client's error callback is used.
 * @param reply_user Is passed to `on_success` and `on_error`.
 */
void shet_get_prop(shet_state_t *state, const char *path, shet_deferred_t *reply, shet_callback_t on_success,
                   shet_callback_t on_error, void *reply_user);

/**
 * Sets a property.
 *
 * @param state The client.
 * @param path The property's path.
 * @param value The value, as JSON text. NULL is sent as null.
 * @param reply Storage for the callbacks, which must last until the reply arrives. If it is NULL, neither is called.
 * @param on_success Is called with the reply's value on success. It may be NULL.
 * @param on_error Is called with the failure value. If it is NULL, the client's error callback is used.
 * @param reply_user Is passed to `on_success` and `on_error`.
 */
void shet_set_prop(shet_state_t *state, const char *path, const char *value, shet_deferred_t *reply,
                   shet_callback_t on_success, shet_callback_t on_error, void *reply_user);

/**
 * Makes an action that other clients can call.
 *
 * @param state The client.
 * @param path The SHET path, which must last as long as the node.
 * @param action Storage for the node, which must last as long as the node.
 * @param on_call Gets the arguments as one array. It must answer, with `shet_return` or later.
 * @param user Is passed to `on_call`.
 * @param reply Storage for the callbacks, which must last until the reply arrives. If it is NULL, neither is called.
 * @param on_success Is called with the reply's value on success. It may be NULL.
 * @param on_error Is called with the failure value. If it is NULL, the client's error callback is used.
 * @param reply_user Is passed to `on_success` and `on_error`.
 *
 * @code
 * static void beep(shet_state_t *shet, shet_json_t args, void *user) {
 *   tone(8, 440, 100);
 *   shet_return(shet, 0, NULL);
 * }
 * static shet_deferred_t action;
 *
 * shet_make_action(&shet, "/beep", &action, beep, NULL, NULL, NULL, NULL, NULL);
 * @endcode
 */
void shet_make_action(shet_state_t *state, const char *path, shet_deferred_t *action, shet_callback_t on_call,
                      void *user, shet_deferred_t *reply, shet_callback_t on_success, shet_callback_t on_error,
                      void *reply_user);

/**
 * Makes a property that other clients can get and set.
 *
 * @param state The client.
 * @param path The SHET path, which must last as long as the node.
 * @param prop Storage for the node, which must last as long as the node.
 * @param on_get Must answer with the value, with `shet_return` or later.
 * @param on_set Gets the new value itself, not an array of arguments. It must answer too.
 * @param user Is passed to `on_get` and `on_set`.
 * @param reply Storage for the callbacks, which must last until the reply arrives. If it is NULL, neither is called.
 * @param on_success Is called with the reply's value on success. It may be NULL.
 * @param on_error Is called with the failure value. If it is NULL, the client's error callback is used.
 * @param reply_user Is passed to `on_success` and `on_error`.
 */
void shet_make_prop(shet_state_t *state, const char *path, shet_deferred_t *prop, shet_callback_t on_get,
                    shet_callback_t on_set, void *user, shet_deferred_t *reply, shet_callback_t on_success,
                    shet_callback_t on_error, void *reply_user);

/**
 * Makes an event, which `shet_raise_event` can then raise.
 *
 * @param state The client.
 * @param path The SHET path, which must last as long as the node.
 * @param event Storage for the node, which must last as long as the node.
 * @param reply Storage for the callbacks, which must last until the reply arrives. If it is NULL, neither is called.
 * @param on_success Is called with the reply's value on success. It may be NULL.
 * @param on_error Is called with the failure value. If it is NULL, the client's error callback is used.
 * @param reply_user Is passed to `on_success` and `on_error`.
 */
void shet_make_event(shet_state_t *state, const char *path, shet_event_t *event, shet_deferred_t *reply,
                     shet_callback_t on_success, shet_callback_t on_error, void *reply_user);

/**
 * Watches an event, which need not exist yet. Each of the three event callbacks may be NULL. One that is given must
 * answer with `shet_return`.
 *
 * @param state The client.
 * @param path The event's path, which must last as long as the watch.
 * @param watch Storage for the watch, which must last as long as the watch.
 * @param on_event Is called when the event is raised, with its arguments as one array.
 * @param on_created Is called when the event is made.
 * @param on_deleted Is called when the event is removed.
 * @param user Is passed to those three callbacks.
 * @param reply Storage for the callbacks, which must last until the reply arrives. If it is NULL, neither is called.
 * @param on_success Is called with the reply's value on success. It may be NULL.
 * @param on_error Is called with the failure value. If it is NULL, the client's error callback is used.
 * @param reply_user Is passed to `on_success` and `on_error`.
 */
void shet_watch_event(shet_state_t *state, const char *path, shet_deferred_t *watch, shet_callback_t on_event,
                      shet_callback_t on_created, shet_callback_t on_deleted, void *user, shet_deferred_t *reply,
                      shet_callback_t on_success, shet_callback_t on_error, void *reply_user);

/**
 * Removes an action that this client made.
 *
 * @param state The client.
 * @param path The action's path.
 * @param reply Storage for the callbacks, which must last until the reply arrives. If it is NULL, neither is called.
 * @param on_success Is called with the reply's value on success. It may be NULL.
 * @param on_error Is called with the failure value. If it is NULL, the client's error callback is used.
 * @param reply_user Is passed to `on_success` and `on_error`.
 */
void shet_remove_action(shet_state_t *state, const char *path, shet_deferred_t *reply, shet_callback_t on_success,
                        shet_callback_t on_error, void *reply_user);

/**
 * Removes a property that this client made.
 *
 * @param state The client.
 * @param path The property's path.
 * @param reply Storage for the callbacks, which must last until the reply arrives. If it is NULL, neither is called.
 * @param on_success Is called with the reply's value on success. It may be NULL.
 * @param on_error Is called with the failure value. If it is NULL, the client's error callback is used.
 * @param reply_user Is passed to `on_success` and `on_error`.
 */
void shet_remove_prop(shet_state_t *state, const char *path, shet_deferred_t *reply, shet_callback_t on_success,
                      shet_callback_t on_error, void *reply_user);

/**
 * Removes an event that this client made.
 *
 * @param state The client.
 * @param path The event's path.
 * @param reply Storage for the callbacks, which must last until the reply arrives. If it is NULL, neither is called.
 * @param on_success Is called with the reply's value on success. It may be NULL.
 * @param on_error Is called with the failure value. If it is NULL, the client's error callback is used.
 * @param reply_user Is passed to `on_success` and `on_error`.
 */
void shet_remove_event(shet_state_t *state, const char *path, shet_deferred_t *reply, shet_callback_t on_success,
                       shet_callback_t on_error, void *reply_user);

/**
 * Stops watching an event.
 *
 * @param state The client.
 * @param path The event's path.
 * @param reply Storage for the callbacks, which must last until the reply arrives. If it is NULL, neither is called.
 * @param on_success Is called with the reply's value on success. It may be NULL.
 * @param on_error Is called with the failure value. If it is NULL, the client's error callback is used.
 * @param reply_user Is passed to `on_success` and `on_error`.
 */
void shet_ignore_event(shet_state_t *state, const char *path, shet_deferred_t *reply, shet_callback_t on_success,
                       shet_callback_t on_error, void *reply_user);

#ifdef __cplusplus
}
#endif

#endif
