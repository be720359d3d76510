/*
 * The untyped Jet client: elements, requests and answers. The macros of Buslet.h are built on it. Use it directly for
 * paths that are made at run time. Do not call any of it from an interrupt.
 */
#ifndef BL_JET_H
#define BL_JET_H

#include "bl_link.h"
#include "bl_read.h"
#include "jet/bl_jet_value.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A value in the message that is being handled. Read it with bl_read.h. It is valid until the callback returns. */
typedef struct {
  const char *text;
  const bl_token *token;
} bl_json;

/* ---- The connection ---- */

/**
 * Gives access to the client's link, which must be filled in before `bl_jet_begin`. `bl_begin` does both.
 *
 * @return The program's only Jet link.
 */
bl_link *bl_jet_link(void);

/**
 * Starts the client on `bl_jet_link()` and sends the hello message. The first `bl_poll` then announces the elements.
 *
 * @param build The build id for the hello message. It must not be NULL, and must last as long as the program.
 */
void bl_jet_begin(const bl_flash *build);

/**
 * Handles the messages that have arrived and runs their callbacks. Call it on every pass through `loop()`.
 *
 * It reads at most `BL_POLL_BYTES`, keeps a partial frame for the next call, and never waits for input. Inside a
 * callback it does nothing.
 */
void bl_poll(void);

/** The most bytes that one call of `bl_poll` reads. */
#define BL_POLL_BYTES 240

/**
 * Starts over, as is needed after a `Client` has reconnected. It sends the hello message, announces every element,
 * forgets the deferred requests, and fails the outstanding ones with `BL_ERROR_RESTARTED`.
 */
void bl_announce(void);

/**
 * Counts the incoming frames that were too long, were damaged, or held no Jet message.
 *
 * @return The number since the program started.
 */
uint16_t bl_dropped(void);

/**
 * Counts the sets, calls, fetched values and replies that had the wrong type.
 *
 * @return The number since the program started.
 */
uint16_t bl_mismatched(void);

/* ---- Elements ---- */

/** The `flags` of a `bl_element`: one of the three kinds, optionally combined with `BL_PATH_IN_FLASH`. */
enum {
  /** The element is a state. */
  BL_IS_STATE = 0,
  /** The element is a method. */
  BL_IS_METHOD = 1,
  /** The element is a fetch. */
  BL_IS_FETCH = 2,
  /** The element's `path` points to flash instead of RAM. */
  BL_PATH_IN_FLASH = 4,
  /** The element has been added. Only the client sets and clears this flag. */
  BL_IS_ADDED = 8
};

/**
 * A state, method or fetch. A program can have 255 of them. Once an element has been added, it and its path must last
 * as long as the program, even if it is removed.
 */
typedef struct bl_element bl_element;
struct bl_element {
  /** The path on the bus. For a fetch, it is the path to follow or the rules to match. */
  const char *path;
  /** Handles a set, a call or a fetch event, whose content is `bl_jet_params()`. NULL makes a state read-only. */
  void (*handle)(bl_element *element);
  /**
   * For a state, this writes the value, which must directly follow the element in an enclosing struct. For a fetch, it
   * is `bl_write_fetch_path` or `bl_write_fetch_rules`. For a method, it is NULL.
   */
  bl_writer write;
  /** `BL_IS_STATE`, `BL_IS_METHOD` or `BL_IS_FETCH`, optionally combined with `BL_PATH_IN_FLASH`. */
  uint8_t flags;
  uint8_t number; /* private, like `next`: both must start as zero */
  bl_element *next;
};

/**
 * The `write` function for a fetch that follows the single path in its `path`.
 *
 * @param fetch The fetch's `bl_element`.
 */
void bl_write_fetch_path(const void *fetch);

/**
 * The `write` function for a fetch whose `path` holds rules, as the members of a JSON object without the braces.
 *
 * @param fetch The fetch's `bl_element`.
 */
void bl_write_fetch_rules(const void *fetch);

/**
 * Puts an element on the bus. It does nothing if the element has already been added.
 *
 * @param element The element. It and its path must last as long as the program.
 *
 * @code
 * static void countArguments(bl_element *element) {
 *   bl_json params = bl_jet_params();
 *   bl_value count = bl_int16(bl_read_count(params.text, params.token));
 *   bl_jet_return(&count);
 * }
 * static bl_element counter = {"count", countArguments, NULL, BL_IS_METHOD, 0, NULL};
 *
 * bl_jet_add(&counter);
 * @endcode
 */
void bl_jet_add(bl_element *element);

/**
 * Takes an element off the bus. It does nothing if the element is not on it.
 *
 * @param element The element, which may be added again later.
 */
void bl_jet_remove(bl_element *element);

/**
 * Tells the client that a state's value has been stored.
 *
 * @param state The state.
 * @param should_send Whether to send the value to the bus.
 * @return Always true.
 */
bool bl_jet_changed(bl_element *state, bool should_send);

/* ---- Inside a handler. If a handler returns without answering, its request is accepted. ---- */

/**
 * Gives the `params` of the message that is being handled.
 *
 * @return The parameters. The token is NULL if the message has none.
 */
bl_json bl_jet_params(void);

/**
 * Finds the JSON text of a token in the message that is being handled.
 *
 * @param token A token of that message, or NULL.
 * @return The token's first byte, followed by the rest of the message. For NULL it is an empty string.
 */
const char *bl_jet_text(const bl_token *token);

/**
 * Finds the `value` of the set or fetch event that is being handled.
 *
 * @return Its token, or NULL if there is none.
 */
const bl_token *bl_jet_value(void);

/**
 * Tells a state's handler whether it should still store the requested value.
 *
 * @return True unless the request has been answered or deferred, or a value has been published for the state.
 */
bool bl_jet_undecided(void);

/**
 * Answers the current request with success. Only the first answer to a request is sent.
 *
 * @param result The result, or NULL to accept the request without one.
 */
void bl_jet_return(const bl_value *result);

/**
 * Answers the current request with error -32602. Only the first answer to a request is sent.
 *
 * @param reason The error's message, as a string value.
 */
void bl_jet_refuse(const bl_value *reason);

/**
 * Like `bl_jet_refuse`, for a message in flash.
 *
 * @param reason The error's message, such as `BL_FLASH("too hot")`.
 */
void bl_jet_refuse_flash(const bl_flash *reason);

/**
 * Refuses the current set or call, like `bl_refuse`, with a reason that is made at run time.
 *
 * @param reason The error's message, such as `bl_string(text)`.
 */
static inline void bl_refuse_with(bl_value reason) { bl_jet_refuse(&reason); }

/**
 * Refuses the current request because of its type, and counts it in `bl_mismatched`.
 *
 * @param expected The error's message, such as `BL_FLASH("expected bool")`.
 */
void bl_jet_mismatch(const bl_flash *expected);

/* ---- Deferred answers ---- */

/** Holds a request that is answered later; see `bl_defer`. It must start as zeros, as a global variable does. */
typedef struct {
  char id[24];
  const bl_element *element; /* NULL while no request is stored */
  uint8_t conversation;
  bool value_as_result;
} bl_deferred;

/**
 * Inside a setter or a method, stores the current request so that it can be answered later. Answer it with `bl_accept`,
 * `bl_resolve` or `bl_reject`.
 *
 * @param deferred Where to store the request.
 * @return True if the request was stored. If `deferred` already holds one, or the id is over 23 bytes of JSON, the new
 *   request is refused and the result is false. It is also false outside a setter or a method.
 *
 * @code
 * bl_deferred homing;
 * void startHoming() {
 *   if (bl_defer(&homing)) startMotor();
 * }
 * void loop() {
 *   bl_poll();
 *   if (bl_is_deferred(&homing) && atHome()) bl_accept(&homing);
 * }
 * @endcode
 */
bool bl_defer(bl_deferred *deferred);

/**
 * Tells whether a request is waiting for its answer. A request is forgotten when the other side restarts.
 *
 * @param deferred The storage that was given to `bl_defer`.
 * @return True if it holds a request.
 */
bool bl_is_deferred(const bl_deferred *deferred);

/**
 * Answers a deferred set, or a deferred method that has no result, with success. For a set, publish the value first.
 *
 * @param deferred The stored request. If it holds none, nothing is sent.
 */
void bl_accept(bl_deferred *deferred);

/**
 * Answers a deferred request with a result.
 *
 * @param deferred The stored request. If it holds none, nothing is sent.
 * @param result The result, such as `bl_int16(7)`.
 */
void bl_resolve(bl_deferred *deferred, bl_value result);

/**
 * Refuses a deferred request, like `bl_reject`, with a reason that is made at run time.
 *
 * @param deferred The stored request. If it holds none, nothing is sent.
 * @param reason The error's message, such as `bl_string(text)`.
 */
void bl_reject_with(bl_deferred *deferred, bl_value reason);

/* ---- The board's own requests ---- */

/** Why a request failed: a Jet code or a `BL_ERROR_` one, and a message that is valid until the callback returns. */
typedef struct {
  int16_t code;
  const char *message;
} bl_error;

/** The error codes that arise on the board. All others come from the daemon or from the path's owner. */
enum {
  /** The connection was restarted before the reply arrived. */
  BL_ERROR_RESTARTED = -1,
  /** The result does not have the declared type. */
  BL_ERROR_WRONG_TYPE = -2
};

/**
 * Receives the replies to any number of requests. A program can have 127 of these. Set `handle` and leave the other
 * members zero, or use `BL_REPLY`.
 */
typedef struct bl_reply bl_reply;
struct bl_reply {
  /**
   * Is called with a result or an error. It returns false if the result has the wrong type, and is then called again
   * with `BL_ERROR_WRONG_TYPE`.
   */
  bool (*handle)(bl_reply *reply, bl_json result, const bl_error *error);
  bl_reply *next;
  uint16_t outstanding;
  uint16_t abandoned; /* requests that a restart has failed, whose callbacks have yet to run */
  uint8_t number;
  uint8_t sequence; /* of the latest request */
  uint8_t recent;   /* how many requests were sent since the last hello, up to 255 */
};

/**
 * Allocates the id for one request, to be passed to `bl_jet_set` or `bl_jet_call`.
 *
 * @param reply Receives the reply. It must last as long as the program.
 * @return The id, or 0 if the client has not begun.
 */
int16_t bl_jet_next_id(bl_reply *reply);

/**
 * Asks the owner of a state to set it.
 *
 * @param id An id from `bl_jet_next_id`, or 0 to ask for no reply.
 * @param path The state's path, such as `bl_string(path)`.
 * @param value The value to set.
 * @return False if the client has not begun, in which case nothing is sent.
 *
 * @code
 * bl_jet_set(0, bl_string(path), bl_bool(true));
 * @endcode
 */
bool bl_jet_set(int16_t id, bl_value path, bl_value value);

/**
 * Calls a method of another peer.
 *
 * @param id An id from `bl_jet_next_id`, or 0 to ask for no reply.
 * @param path The method's path, such as `bl_string(path)`.
 * @param args The arguments.
 * @param count The number of arguments.
 * @return False if the client has not begun, in which case nothing is sent.
 */
bool bl_jet_call(int16_t id, bl_value path, const bl_value *args, uint8_t count);

#ifdef __cplusplus
}
#endif

#endif
