/*
 * EZSHET: SHET nodes whose callbacks take and return plain C values. The macros generate the type checks, the answers
 * and the JSON. A definition goes at file scope, after its callbacks, and EZSHET_ADD puts it on the server. The first
 * parameter of every callback is a shet_state_t *. shet_json.h lists the types.
 */
#ifndef EZSHET_H
#define EZSHET_H

#include "shet/bl_ezshet.h"

/**
 * Defines a property that is served by the functions `get_<name>` and `set_<name>`.
 *
 * @param path The SHET path, such as `"/arduino/led"`.
 * @param name The node's name.
 * @param ... The type, or a list of types between `SHET_ARRAY_BEGIN` and `SHET_ARRAY_END`. With a list, the getter
 *   returns void and takes a pointer for each item, and the setter takes each item.
 *
 * @code
 * bool get_led(shet_state_t *shet) { return digitalRead(13); }
 * void set_led(shet_state_t *shet, bool on) { digitalWrite(13, on); }
 * EZSHET_PROP("/arduino/led", led, SHET_BOOL);
 * @endcode
 */
#define EZSHET_PROP(path, name, ...)                                                                                   \
  BL_EZ_PROP(path, name, BL_EZ_RESULT_STYLE(BL_FIRST(__VA_ARGS__)), BL_SHET_NAMED(bl_value, __VA_ARGS__))

/**
 * Defines a property that reads and writes variables, with no callbacks.
 *
 * @param path The SHET path, such as `"/arduino/led"`.
 * @param name The variable, which is also the node's name. For an array it is only the node's name.
 * @param ... The variable's type, or `SHET_ARRAY_BEGIN`, pairs of a variable and its type, and `_, SHET_ARRAY_END`.
 *
 * @code
 * int speed, x, y;
 * EZSHET_VAR_PROP("/speed", speed, SHET_INT);
 * EZSHET_VAR_PROP("/position", position, SHET_ARRAY_BEGIN, x, SHET_INT, y, SHET_INT, _, SHET_ARRAY_END);
 * @endcode
 */
#define EZSHET_VAR_PROP(path, name, ...) BL_EZ_VAR_PROP(path, name, (name, __VA_ARGS__))

/**
 * Defines an action that calls a function.
 *
 * @param path The SHET path, such as `"/arduino/led"`.
 * @param name The function, which is also the node's name.
 * @param ... The result type, then the argument types. For the result `SHET_NULL`, the function returns void. For
 *   several results, see `EZSHET_RETURN_ARGS_BEGIN`.
 *
 * @code
 * int add(shet_state_t *shet, int a, int b) { return a + b; }
 * EZSHET_ACTION("/add", add, SHET_INT, SHET_INT, SHET_INT);
 * @endcode
 */
#define EZSHET_ACTION(path, name, ...) BL_EZ_ACTION_OF(path, name, __VA_ARGS__, BL_PAD, BL_PAD)

/**
 * Begins a list of result types in `EZSHET_ACTION`. The function returns void, and takes a pointer for each result
 * before its arguments. Several results are sent as one array.
 *
 * @code
 * void split(shet_state_t *shet, int *tens, int *ones, int n) { *tens = n / 10; *ones = n % 10; }
 * EZSHET_ACTION("/split", split, EZSHET_RETURN_ARGS_BEGIN, SHET_INT, SHET_INT, EZSHET_RETURN_ARGS_END, SHET_INT);
 * @endcode
 */
#define EZSHET_RETURN_ARGS_BEGIN BL_EZ_RESULTS, (bl_result

/** Ends the list of result types that `EZSHET_RETURN_ARGS_BEGIN` began. */
#define EZSHET_RETURN_ARGS_END BL_PAD)
/* clang-format on */

/**
 * Defines an event, and a function that raises it.
 *
 * @param path The SHET path, such as `"/arduino/led"`.
 * @param ... The name of the node and of the function, then the argument types.
 *
 * @code
 * EZSHET_EVENT("/pressed", pressed, SHET_INT);
 * void onButton(int button) { pressed(&shet, button); }
 * @endcode
 */
#define EZSHET_EVENT(path, ...) BL_EZ_WITH_TYPES(BL_EZ_EVENT, path, __VA_ARGS__, BL_PAD)

/**
 * Defines a watch, which calls a function whenever an event is raised.
 *
 * @param path The event's path. The event need not exist yet.
 * @param ... The function, which is also the node's name, then the argument types.
 *
 * @code
 * void on_press(shet_state_t *shet, int button) { digitalWrite(13, button == 1); }
 * EZSHET_WATCH("/pressed", on_press, SHET_INT);
 * @endcode
 */
#define EZSHET_WATCH(path, ...) BL_EZ_WITH_TYPES(BL_EZ_WATCH, path, __VA_ARGS__, BL_PAD)

/**
 * Makes a defined node on the server. Call it after `shet_state_init`.
 *
 * @param shet The address of the client.
 * @param name The name in the node's definition.
 */
#define EZSHET_ADD(shet, name) bl_shet_add(shet, &BL_EZ_NODE(name))

/**
 * Removes a node from the server.
 *
 * @param shet The address of the client.
 * @param name The name in the node's definition.
 */
#define EZSHET_REMOVE(shet, name) bl_shet_remove(shet, &BL_EZ_NODE(name))

/**
 * Tells whether the server has accepted a node.
 *
 * @param name The name in the node's definition.
 * @return True from the server's reply until the node is removed or the client registers again.
 */
#define EZSHET_IS_REGISTERED(name) (BL_EZ_NODE(name).status == BL_SHET_REGISTERED)

/**
 * Counts a node's errors.
 *
 * @param name The name in the node's definition.
 * @return The number of requests whose values had the wrong type or were too long. For an event, it is the number of
 *   raises that failed.
 */
#define EZSHET_ERROR_COUNT(name) (BL_EZ_NODE(name).errors)

/** Declares the `EZSHET_PROP` called `name`, so that another file can add, remove and query it. */
#define EZSHET_DECLARE_PROP(name) BL_EZ_DECLARE(name)

/** Declares the `EZSHET_VAR_PROP` called `name`, so that another file can add, remove and query it. */
#define EZSHET_DECLARE_VAR_PROP(name) BL_EZ_DECLARE(name)

/** Declares the `EZSHET_ACTION` called `name`, so that another file can add, remove and query it. */
#define EZSHET_DECLARE_ACTION(name) BL_EZ_DECLARE(name)

/** Declares the `EZSHET_WATCH` called `name`, so that another file can add, remove and query it. */
#define EZSHET_DECLARE_WATCH(name) BL_EZ_DECLARE(name)

/**
 * Declares an `EZSHET_EVENT` and the function that raises it, for use in another file. If one file is C and the other
 * C++, put the declaration in `extern "C"`.
 *
 * @param ... The event's name, then its argument types.
 */
#define EZSHET_DECLARE_EVENT(...) BL_EZ_WITH_TYPES(BL_EZ_DECLARE_EVENT, ~, __VA_ARGS__, BL_PAD)

#endif
