/*
 * The typed API. Each declaration stands at file scope, puts its path in flash, and joins the bus by itself.
 * A type is bool, int16, int32, float, string or json; a state needs a size for the last two, as in string(16).
 */
#ifndef BL_JET_MACROS_H
#define BL_JET_MACROS_H

#include "bl_jet_meta.h"

/*
 * BL_STATE(name, "path", type)          read-only
 * BL_STATE(name, "path", type, setter)  settable, through  void setter(type wanted)
 * BL_VARIABLE(name, "path", type)       settable, with no callback
 *
 * `name.value` is the value. It takes the wanted one after the setter, unless that refuses, defers or publishes.
 */
#define BL_STATE(...) BL_LOOK_UP(BL_STATE_OF_, BL_COUNT(__VA_ARGS__), BL_STATE_MISUSED)(__VA_ARGS__)
#define BL_VARIABLE(name, path, type)                                                                                  \
  BL_CHECK_STATE(type);                                                                                                \
  BL_SETTABLE(name, path, type, (void))

/* BL_METHOD(name, "path", callback, result type or void, up to six argument types) */
#define BL_METHOD(name, path, callback, ...)                                                                           \
  BL_LOOK_UP(BL_METHOD_OF_, BL_COUNT(__VA_ARGS__), BL_METHOD_OF)(name, path, callback, __VA_ARGS__)

/* Follows one state:  void callback(type value)  runs when it appears and whenever it changes. */
#define BL_FETCH(name, path, type, callback)                                                                           \
  BL_CHECK_TYPE(type);                                                                                                 \
  BL_CALLBACK(void, callback, (BL_IN(type)));                                                                          \
  BL_HANDLER(name) {                                                                                                   \
    BL_IN(type) bl_wanted;                                                                                             \
    if (bl_jet_event() != BL_REMOVED && bl_jet_check(BL_TAKE(type, bl_jet_value(), &bl_wanted), NULL))                 \
      callback(bl_wanted);                                                                                             \
  }                                                                                                                    \
  BL_ENDPOINT(name, path, bl_write_fetch_path, BL_IS_FETCH)

/*
 * Follows the states that match `rules`:  void callback(const char *path, bl_event event, type value).
 * The rules are the members of a JSON object, without its braces.
 */
#define BL_FETCH_WHERE(name, rules, type, callback)                                                                    \
  BL_CHECK_TYPE(type);                                                                                                 \
  BL_CALLBACK(void, callback, (const char *, bl_event, BL_IN(type)));                                                  \
  BL_HANDLER(name) {                                                                                                   \
    BL_IN(type) bl_wanted;                                                                                             \
    const bl_token *bl_found = bl_jet_value();                                                                         \
    const char *bl_path = bl_jet_event_path();                                                                         \
    if (bl_path && bl_found && bl_jet_check(BL_TAKE(type, bl_found, &bl_wanted), NULL))                                \
      callback(bl_path, bl_jet_event(), bl_wanted);                                                                    \
  }                                                                                                                    \
  BL_ENDPOINT(name, rules, bl_write_fetch_rules, BL_IS_FETCH)

#define BL_STARTS_WITH(prefix) "\"path\":{\"startsWith\":" BL_QUOTE(prefix) "}"

/*
 * Where replies go:  void callback(type result, const bl_error *error), or without `result` if the type is void.
 * On success `error` is NULL; on failure `result` is zero or empty.
 */
#define BL_REPLY(name, type, callback)                                                                                 \
  BL_CAT(BL_REPLY_IF_VOID_, BL_IS_VOID(type))(name, type, callback) bl_reply name = {bl_handle_##name, 0, 0, 0, 0, 0, 0}

/* Each stores a state's value, and is false if a text does not fit. bl_update sends it only if it differs. */
#define bl_publish(state, new_value) BL_STORE(state, new_value, true)
#define bl_update(state, new_value) BL_STORE(state, new_value, false)

/* Takes a state, method or fetch off the bus, or puts it back. */
#define bl_remove(name) bl_jet_remove(&(name).element)
#define bl_add(name) bl_jet_add(&(name).element)

/* Inside a setter or a method; and later, for a deferred request. */
#define bl_refuse(reason) bl_jet_refuse_flash(BL_FLASH(reason))
#define bl_reject(deferred, reason) bl_reject_with(deferred, bl_flash_string(BL_FLASH(reason)))

/* bl_set("path", bl_int16(1)), bl_call("path", bl_bool(true), ...); with _then, a BL_REPLY's name comes first. */
#define bl_set(path, value) bl_jet_set(0, bl_flash_string(BL_FLASH(path)), value)
#define bl_set_then(reply, path, value) bl_jet_set(bl_jet_next_id(&(reply)), bl_flash_string(BL_FLASH(path)), value)
#define bl_call(...) BL_CALL(0, __VA_ARGS__, bl_null())
#define bl_call_then(reply, ...) BL_CALL(bl_jet_next_id(&(reply)), __VA_ARGS__, bl_null())

/* ---- The rest is how they work. ---- */

#define BL_HANDLER(name) static void bl_handle_##name(bl_element *bl_self __attribute__((unused)))

#define BL_REGISTER(name, path)                                                                                        \
  static const char bl_path_##name[] BL_IN_FLASH = "" path;                                                            \
  __attribute__((constructor)) static void bl_register_##name(void) { bl_jet_add(&name.element); }

#define BL_ELEMENT(name, handler, writer, kind)                                                                        \
  { bl_path_##name, handler, writer, kind | BL_PATH_IN_FLASH, 0, NULL }

#define BL_ENDPOINT(name, path, writer, kind)                                                                          \
  extern bl_endpoint name;                                                                                             \
  BL_REGISTER(name, path) bl_endpoint name = {BL_ELEMENT(name, bl_handle_##name, writer, kind)}

#define BL_STATE_OF_3 ~, BL_READ_ONLY,
#define BL_STATE_OF_4 ~, BL_WITH_SETTER,
#define BL_STATE_MISUSED(...) BL_CHECK(0, "Buslet: BL_STATE takes a name, a path, a type and perhaps a setter")

#define BL_CHECK_STATE(type)                                                                                           \
  BL_CHECK_TYPE(type);                                                                                                 \
  BL_CHECK(!BL_IS_TEXT(type) || (BL_ROOM(type)) > 0, "Buslet: a state needs a size, as in string(16) or json(40)")

#define BL_STATE_TYPE(type) BL_CAT(bl_state, BL_KIND(type))

#define BL_DEFINE_STATE(name, path, type, handler)                                                                     \
  BL_REGISTER(name, path)                                                                                              \
  BL_CAT(BL_DEFINE_IF_TEXT_, BL_IS_TEXT(type))(name, type, handler)
#define BL_DEFINE_IF_TEXT_0(name, type, handler)                                                                       \
  BL_STATE_TYPE(type) name = {BL_ELEMENT(name, handler, BL_WRITER(type), BL_IS_STATE), 0}
#define BL_DEFINE_IF_TEXT_1(name, type, handler)                                                                       \
  static char bl_text_##name[(BL_ROOM(type)) + 1];                                                                     \
  BL_STATE_TYPE(type)                                                                                                  \
  name = {BL_ELEMENT(name, handler, BL_WRITER(type), BL_IS_STATE), bl_text_##name, bl_text_##name, BL_ROOM(type)}

#define BL_READ_ONLY(name, path, type)                                                                                 \
  BL_CHECK_STATE(type);                                                                                                \
  extern BL_STATE_TYPE(type) name;                                                                                     \
  BL_DEFINE_STATE(name, path, type, NULL)

#define BL_WITH_SETTER(name, path, type, setter)                                                                       \
  BL_CHECK_STATE(type);                                                                                                \
  BL_CALLBACK(void, setter, (BL_IN(type)));                                                                            \
  BL_SETTABLE(name, path, type, setter)

#define BL_SETTABLE(name, path, type, setter)                                                                          \
  extern BL_STATE_TYPE(type) name;                                                                                     \
  BL_HANDLER(name) {                                                                                                   \
    BL_IN(type) bl_wanted;                                                                                             \
    if (!bl_jet_check(BL_TAKE(type, bl_jet_value(), &bl_wanted), BL_FLASH("expected " BL_TYPE_NAME(type)))) return;    \
    setter(bl_wanted);                                                                                                 \
    if (bl_jet_undecided()) bl_publish(name, BL_CAT(bl_storable, BL_KIND(type))(bl_wanted));                           \
  }                                                                                                                    \
  BL_DEFINE_STATE(name, path, type, bl_handle_##name)

/* Only the states that hold a text are as large as bl_state_string, and the compiler drops the other branch. */
#define BL_STORE(state, new_value, always_send)                                                                        \
  __extension__({                                                                                                      \
    __typeof__(state) *bl_state = &(state);                                                                            \
    __typeof__(bl_state->value) bl_new = (new_value);                                                                  \
    bool bl_should_send = always_send || bl_state->value != bl_new;                                                    \
    bl_state->value = bl_new;                                                                                          \
    sizeof *bl_state == sizeof(bl_state_string) ? bl_jet_store_text(&bl_state->element, always_send)                   \
                                                : bl_jet_changed(&bl_state->element, bl_should_send);                  \
  })

#define BL_METHOD_OF_MANY ~, BL_METHOD_MISUSED,
#define BL_METHOD_MISUSED(...) BL_CHECK(0, "Buslet: a method has six arguments at most")

#define BL_ARG_CHECK(index, type) BL_CHECK_TYPE(type);
#define BL_ARG_TYPE(index, type) BL_IN(type)
#define BL_ARG_DECLARE(index, type) BL_IN(type) bl_arg##index;
#define BL_ARG_TAKE(index, type) &&BL_TAKE(type, bl_jet_arg(index), &bl_arg##index)
#define BL_ARG_TYPE_NAME(index, type) BL_TYPE_NAME(type)
#define BL_ARG_NAME(index, type) bl_arg##index

#define BL_RESULT_IF_VOID_0(type) BL_OUT(type)
#define BL_RESULT_IF_VOID_1(type) void
#define BL_RETURN_IF_VOID_0(type, call) bl_jet_return_value(BL_CAT(BL_MAKER, BL_KIND(type))(call))
#define BL_RETURN_IF_VOID_1(type, call) call
#define BL_IF_VOID(prefix, ...) BL_CAT(prefix, BL_IS_VOID(BL_FIRST(__VA_ARGS__)))

#define BL_METHOD_OF(name, path, callback, ...)                                                                        \
  BL_CHECK(BL_IS_TYPE(BL_FIRST(__VA_ARGS__)) || BL_IS_VOID(BL_FIRST(__VA_ARGS__)),                                     \
           "Buslet: a method's result is void, bool, int16, int32, float, string or json");                            \
  BL_EACH(BL_ARG_CHECK, BL_NOTHING, , __VA_ARGS__)                                                                     \
  BL_CALLBACK(BL_IF_VOID(BL_RESULT_IF_VOID_, __VA_ARGS__)(BL_FIRST(__VA_ARGS__)), callback,                            \
              (BL_EACH(BL_ARG_TYPE, BL_COMMA, void, __VA_ARGS__)));                                                    \
  BL_HANDLER(name) {                                                                                                   \
    BL_EACH(BL_ARG_DECLARE, BL_NOTHING, , __VA_ARGS__)                                                                 \
    bool bl_fits = bl_jet_has_args(BL_COUNT(__VA_ARGS__) - 1) BL_EACH(BL_ARG_TAKE, BL_NOTHING, , __VA_ARGS__);         \
    if (bl_jet_check(bl_fits,                                                                                          \
                     BL_FLASH("expected arguments [" BL_EACH(BL_ARG_TYPE_NAME, BL_COMMA_TEXT, , __VA_ARGS__) "]")))    \
      BL_IF_VOID(BL_RETURN_IF_VOID_, __VA_ARGS__)                                                                      \
    (BL_FIRST(__VA_ARGS__), callback(BL_EACH(BL_ARG_NAME, BL_COMMA, , __VA_ARGS__)));                                  \
  }                                                                                                                    \
  BL_ENDPOINT(name, path, NULL, BL_IS_METHOD)

#define BL_REPLY_HANDLER(name)                                                                                         \
  static bool bl_handle_##name(bl_reply *bl_self __attribute__((unused)), bl_json bl_result __attribute__((unused)),   \
                               const bl_error *bl_failure)

#define BL_REPLY_IF_VOID_1(name, type, callback)                                                                       \
  BL_CALLBACK(void, callback, (const bl_error *));                                                                     \
  BL_REPLY_HANDLER(name) {                                                                                             \
    callback(bl_failure);                                                                                              \
    return true;                                                                                                       \
  }

#define BL_REPLY_IF_VOID_0(name, type, callback)                                                                       \
  BL_CHECK_TYPE(type);                                                                                                 \
  BL_CALLBACK(void, callback, (BL_IN(type), const bl_error *));                                                        \
  BL_REPLY_HANDLER(name) {                                                                                             \
    BL_IN(type) bl_wanted = BL_CAT(BL_EMPTY, BL_KIND(type));                                                           \
    if (!bl_failure && !BL_TAKE(type, bl_result.token, &bl_wanted)) return false;                                      \
    callback(bl_wanted, bl_failure);                                                                                   \
    return true;                                                                                                       \
  }

/* The last value is a filler that keeps the array from being empty. */
#define BL_CALL(id, path, ...)                                                                                         \
  __extension__({                                                                                                      \
    const bl_value bl_args[] = {__VA_ARGS__};                                                                          \
    bl_jet_call(id, bl_flash_string(BL_FLASH(path)), bl_args, sizeof bl_args / sizeof *bl_args - 1);                   \
  })

#endif
