/* The Jet client, untyped: elements, requests and answers. The macros of bl_jet_macros.h are built on this. */
#ifndef BL_JET_H
#define BL_JET_H

#include "bl_link.h"
#include "bl_read.h"
#include "jet/bl_jet_value.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A value within the message being handled, for the readers of bl_read.h. It lasts until the callback returns. */
typedef struct {
  const char *text;
  const bl_token *token;
} bl_json;

/* ---- The connection ---- */

/* The stream that bl_jet_begin is to use. */
bl_link *bl_jet_link(void);

/* Says hello, with `build` as the build id. The elements are announced by the first bl_poll. */
void bl_jet_begin(const bl_flash *build);

/* Handles the messages that have arrived, taking at most BL_POLL_BYTES. It never waits for input. */
void bl_poll(void);
#define BL_POLL_BYTES 240

/* Starts afresh, as for a new connection: says hello, announces every element and fails the outstanding requests. */
void bl_announce(void);

/* Frames that were too long, broken, or no Jet message. */
uint16_t bl_dropped(void);

/* Sets, calls, fetched values and replies that were of the wrong type. */
uint16_t bl_mismatched(void);

/* ---- Elements ---- */

enum {
  BL_IS_STATE = 0,
  BL_IS_METHOD = 1,
  BL_IS_FETCH = 2,
  BL_PATH_IN_FLASH = 4,
  BL_IS_ADDED = 8 /* kept by the client */
};

/* A state, method or fetch; a program can have 255. Once added, it and its path must last for ever. */
typedef struct bl_element bl_element;
struct bl_element {
  const char *path;
  /* Handles a set, a call or a fetch event, whose content is bl_jet_params(). NULL makes a state read-only. */
  void (*handle)(bl_element *element);
  /* Writes a state's value, which is the member that follows the element in a struct. A fetch has one of the two
   * writers below, and a method has none. */
  bl_writer write;
  uint8_t flags;
  uint8_t number; /* kept by the client, like `next`: start with zero */
  bl_element *next;
};

/* The fetch is for that one path; or `path` holds its rules, as the members of a JSON object without the braces. */
void bl_write_fetch_path(const void *fetch);
void bl_write_fetch_rules(const void *fetch);

/* Either does nothing if the element is so already. */
void bl_jet_add(bl_element *element);
void bl_jet_remove(bl_element *element);

/* Records that a state's value has been stored, and tells the bus if `should_send`. Always returns true. */
bool bl_jet_changed(bl_element *state, bool should_send);

/* ---- Inside a handler. A request that its handler leaves open is accepted. ---- */

bl_json bl_jet_params(void);

/* Where a token of the message begins. For NULL, an empty string. */
const char *bl_jet_text(const bl_token *token);

/* The `value` of a set or a fetch event, or NULL. */
const bl_token *bl_jet_value(void);

/* Whether a setter has left the wanted value to be stored: it has not refused, deferred or published. */
bool bl_jet_undecided(void);

/* Only the first answer is sent. A NULL result plainly accepts the request; a reason is a string. */
void bl_jet_return(const bl_value *result);
void bl_jet_refuse(const bl_value *reason);
void bl_jet_refuse_flash(const bl_flash *reason);

static inline void bl_refuse_with(bl_value reason) { bl_jet_refuse(&reason); }

/* Refuses, and counts it in bl_mismatched. */
void bl_jet_mismatch(const bl_flash *expected);

/* ---- Deferred answers ---- */

/* A request to be answered later. Start with zeros, as a global or static variable does. */
typedef struct {
  char id[24];
  const bl_element *element; /* NULL while no request is held */
  uint8_t conversation;
  bool value_as_result;
} bl_deferred;

/* Takes over the request being handled. If `deferred` holds one already, refuses the new one and returns false. */
bool bl_defer(bl_deferred *deferred);

/* Whether a request is held. A restart of the other side lets go of it. */
bool bl_is_deferred(const bl_deferred *deferred);

/* Each answers the request that is held, if one is. bl_accept is for a set or a method without a result. */
void bl_accept(bl_deferred *deferred);
void bl_resolve(bl_deferred *deferred, bl_value result);
void bl_reject_with(bl_deferred *deferred, bl_value reason);

/* ---- The board's own requests ---- */

/* `message` lasts until the callback returns. */
typedef struct {
  int16_t code;
  const char *message;
} bl_error;

/* The errors that arise on the board. The others come from the daemon or the path's owner. */
enum { BL_ERROR_RESTARTED = -1, BL_ERROR_WRONG_TYPE = -2 };

/* Where the replies to any number of requests go; a program can have 127. Set `handle` and leave the rest zero. */
typedef struct bl_reply bl_reply;
struct bl_reply {
  /* Gets a result or an error. Returns false for a result of the wrong type, and is then called with that error. */
  bool (*handle)(bl_reply *reply, bl_json result, const bl_error *error);
  bl_reply *next;
  uint16_t outstanding;
  uint16_t abandoned; /* by a restart, and not yet reported */
  uint8_t number;
  uint8_t sequence; /* of the latest request */
  uint8_t recent;   /* how many requests this conversation has seen, up to 255 */
};

/* The id for one request whose reply is to go to `reply`. */
int16_t bl_jet_next_id(bl_reply *reply);

/* With an id of 0 there is no reply. Before the client has begun, these send nothing and return false. */
bool bl_jet_set(int16_t id, bl_value path, bl_value value);
bool bl_jet_call(int16_t id, bl_value path, const bl_value *args, uint8_t count);

#ifdef __cplusplus
}
#endif

#endif
