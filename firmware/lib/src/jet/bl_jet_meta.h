/*
 * Private: preprocessor helpers for the Jet and SHET macros. No macro may have a comment inside it, because Arduino's
 * preprocessing keeps comments (-CC).
 */
#ifndef BL_JET_META_H
#define BL_JET_META_H

#include "bl_jet_types.h"

#define BL_CAT(a, b) BL_CAT_(a, b)
#define BL_CAT_(a, b) a##b
#define BL_QUOTE(text) BL_QUOTE_(text)
#define BL_QUOTE_(text) #text

/*
 * A table is a set of macros with a common prefix, each defined as `~, value,`. BL_LOOK_UP gives the value of the macro
 * for `key`, or `fallback` if there is no such macro.
 */
#define BL_LOOK_UP(table, key, fallback) BL_SECOND(BL_CAT(table, key), fallback, ~)
#define BL_SECOND(...) BL_SECOND_(__VA_ARGS__)
#define BL_SECOND_(first, second, ...) second

/* An unknown type is treated as int16, so that the check of BL_IS_TYPE gives the first and usually the only error. */
#define BL_KIND(type) BL_LOOK_UP(BL_KIND_, type, _int16)
#define BL_IS_TYPE(type) BL_LOOK_UP(BL_IS_KIND, BL_LOOK_UP(BL_KIND_, type, _unknown), 1)
#define BL_IS_KIND_unknown ~, 0,
#define BL_IS_VOID(type) BL_LOOK_UP(BL_IS_VOID_, type, 0)
#define BL_IS_TEXT(type) BL_LOOK_UP(BL_IS_TEXT, BL_KIND(type), 0)
#define BL_ROOM(type) BL_LOOK_UP(BL_ROOM_, type, 0)

#define BL_IN(type) BL_CAT(bl_in, BL_KIND(type))
#define BL_TAKE(type, token, out)                                                                                      \
  BL_CAT(bl_take, BL_KIND(type))(token, out BL_CAT(BL_ROOM_IF_TEXT_, BL_IS_TEXT(type))(type))
#define BL_ROOM_IF_TEXT_0(type)
#define BL_ROOM_IF_TEXT_1(type) , BL_ROOM(type)
#define BL_OUT(type) BL_CAT(bl_out, BL_KIND(type))
#define BL_WRITER(type) BL_CAT(bl_write, BL_KIND(type))
#define BL_TYPE_NAME(type) BL_LOOK_UP(BL_TYPE_NAME_, type, BL_QUOTE(type))

/* How many arguments there are, from 1 to 7, or MANY. */
#define BL_COUNT(...) BL_COUNT_(__VA_ARGS__, MANY, MANY, MANY, MANY, MANY, MANY, 7, 6, 5, 4, 3, 2, 1, ~)
#define BL_COUNT_(a, b, c, d, e, f, g, h, i, j, k, l, m, count, ...) count

/* Gives `each(index, type)` for every argument but the first, with `between()` between them, or else `none`. */
#define BL_EACH(each, between, none, ...) BL_CAT(BL_EACH_, BL_COUNT(__VA_ARGS__))(each, between, none, __VA_ARGS__)
#define BL_EACH_1(m, s, none, r) none
#define BL_EACH_2(m, s, none, r, a) m(0, a)
#define BL_EACH_3(m, s, none, r, a, b) m(0, a) s() m(1, b)
#define BL_EACH_4(m, s, none, r, a, b, c) m(0, a) s() m(1, b) s() m(2, c)
#define BL_EACH_5(m, s, none, r, a, b, c, d) BL_EACH_4(m, s, none, r, a, b, c) s() m(3, d)
#define BL_EACH_6(m, s, none, r, a, b, c, d, e) BL_EACH_5(m, s, none, r, a, b, c, d) s() m(4, e)
#define BL_EACH_7(m, s, none, r, a, b, c, d, e, f) BL_EACH_6(m, s, none, r, a, b, c, d, e) s() m(5, f)
#define BL_COMMA() ,
#define BL_COMMA_TEXT() ", "
#define BL_NOTHING()

#define BL_FIRST(...) BL_FIRST_(__VA_ARGS__, ~)
#define BL_FIRST_(first, ...) first

/*
 * BL_CALLBACK declares a callback, so that it may be defined before or after the macro that names it. If the sketch's
 * function has other parameters, C reports conflicting types. C++ would accept it as an overload, so bl_overload_probe
 * detects that: `Given` can be deduced only from a name that is not overloaded.
 */
#ifdef __cplusplus
#define BL_CHECK(condition, message) static_assert(condition, message)
template <class Wanted, class Given> char bl_overload_probe(Given *, int);
template <class Wanted> long bl_overload_probe(Wanted *, ...);
#define BL_CALLBACK(result, name, parameters)                                                                          \
  result name parameters;                                                                                              \
  BL_CHECK(sizeof(bl_overload_probe<result parameters>(name, 0)) == 1,                                                 \
           "Buslet: the parameters of " #name " are not of the declared types")
#else
/* BL_NOTHING hides the keyword from glibc, whose C99 macro of that name would lose the message. */
#define BL_CHECK(condition, message) __extension__ _Static_assert BL_NOTHING()(condition, message)
#define BL_CALLBACK(result, name, parameters) result name parameters
#endif

#define BL_CHECK_TYPE(type)                                                                                            \
  BL_CHECK(BL_IS_TYPE(type), "Buslet: " BL_QUOTE(type) " is none of bool, int16, int32, float, string and json")

#endif
