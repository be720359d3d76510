/*
 * EZSHET: SHET nodes whose callbacks take and return plain C values. Type checks, answers and packing are generated.
 * A definition stands at file scope, after its callbacks, and joins with EZSHET_ADD. Every callback takes a
 * shet_state_t * first. The types are those of shet_json.h.
 */
#ifndef EZSHET_H
#define EZSHET_H

#include "shet/bl_ezshet.h"

/*
 * EZSHET_PROP(path, name, type)                                   T get_name(S)  and  void set_name(S, T)
 * EZSHET_PROP(path, name, SHET_ARRAY_BEGIN, ..., SHET_ARRAY_END)  void get_name(S, T *...)  and  set_name(S, T...)
 */
#define EZSHET_PROP(path, name, ...)                                                                                   \
  BL_EZ_PROP(path, name, BL_EZ_RESULT_STYLE(BL_FIRST(__VA_ARGS__)), BL_SHET_NAMED(bl_value, __VA_ARGS__))

/* EZSHET_VAR_PROP(path, variable, type, ...) serves variables as they are. The first is also the node's name. */
#define EZSHET_VAR_PROP(path, name, ...) BL_EZ_VAR_PROP(path, name, (name, __VA_ARGS__))

/*
 * EZSHET_ACTION(path, name, result type, argument types...)  R name(S, A...), or void for SHET_NULL
 * With result types between EZSHET_RETURN_ARGS_BEGIN and EZSHET_RETURN_ARGS_END:  void name(S, R *..., A...)
 */
#define EZSHET_ACTION(path, name, ...) BL_EZ_ACTION_OF(path, name, __VA_ARGS__, BL_PAD, BL_PAD)
/* clang-format off */
#define EZSHET_RETURN_ARGS_BEGIN BL_EZ_RESULTS, (bl_result
#define EZSHET_RETURN_ARGS_END BL_PAD)
/* clang-format on */

/* EZSHET_EVENT(path, name, types...) defines  void name(S, T...),  which raises the event. */
#define EZSHET_EVENT(path, ...) BL_EZ_WITH_TYPES(BL_EZ_EVENT, path, __VA_ARGS__, BL_PAD)

/* EZSHET_WATCH(path, name, types...) calls  void name(S, T...)  whenever the event is raised. */
#define EZSHET_WATCH(path, ...) BL_EZ_WITH_TYPES(BL_EZ_WATCH, path, __VA_ARGS__, BL_PAD)

#define EZSHET_ADD(shet, name) bl_shet_add(shet, &BL_EZ_NODE(name))
#define EZSHET_REMOVE(shet, name) bl_shet_remove(shet, &BL_EZ_NODE(name))

/* Whether the server has accepted the node. */
#define EZSHET_IS_REGISTERED(name) (BL_EZ_NODE(name).status == BL_SHET_REGISTERED)

/* How many requests were of the wrong type or too long, or how many raises failed. */
#define EZSHET_ERROR_COUNT(name) (BL_EZ_NODE(name).errors)

/* For a header. EZSHET_DECLARE_EVENT(name, types...) also declares the function that raises the event. */
#define EZSHET_DECLARE_PROP(name) BL_EZ_DECLARE(name)
#define EZSHET_DECLARE_VAR_PROP(name) BL_EZ_DECLARE(name)
#define EZSHET_DECLARE_ACTION(name) BL_EZ_DECLARE(name)
#define EZSHET_DECLARE_WATCH(name) BL_EZ_DECLARE(name)
#define EZSHET_DECLARE_EVENT(...) BL_EZ_WITH_TYPES(BL_EZ_DECLARE_EVENT, ~, __VA_ARGS__, BL_PAD)

#endif
