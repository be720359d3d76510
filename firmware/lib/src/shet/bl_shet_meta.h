/* Private: macros that iterate over a list of SHET types. As in bl_jet_meta.h, none may contain a comment. */
#ifndef BL_SHET_META_H
#define BL_SHET_META_H

/* This header has templates, and a sketch may include the SHET headers inside extern "C". */
#ifdef __cplusplus
extern "C++" {
#endif
#include "../jet/bl_jet_meta.h"
#ifdef __cplusplus
}
#endif

#include "bl_shet_text.h"

/*
 * Each row gives a type's class, the suffix of its functions, and its name in a signature. A VALUE has a C variable, a
 * MARK appears only in the JSON, and a PAD is filler that produces nothing.
 */
#define BL_SHET_ROW_SHET_INT ~, (_VALUE, _int, "int"),
#define BL_SHET_ROW_SHET_FLOAT ~, (_VALUE, _float, "float"),
#define BL_SHET_ROW_SHET_BOOL ~, (_VALUE, _bool, "bool"),
#define BL_SHET_ROW_SHET_STRING ~, (_VALUE, _string, "string"),
#define BL_SHET_ROW_SHET_ARRAY ~, (_VALUE, _json, "array"),
#define BL_SHET_ROW_SHET_OBJECT ~, (_VALUE, _json, "object"),
#define BL_SHET_ROW_SHET_NULL ~, (_MARK, _null, "null"),
#define BL_SHET_ROW_SHET_ARRAY_BEGIN ~, (_MARK, _begin, "["),
#define BL_SHET_ROW_SHET_ARRAY_END ~, (_MARK, _end, "]"),
#define BL_SHET_ROW_BL_PAD ~, (_PAD, _pad, ""),

/* Gives `step_VALUE(variable, suffix, word)` or `step_MARK(...)`. An unknown type is left to BL_SHET_CHECK. */
#define BL_SHET_DO(step, variable, type)                                                                               \
  BL_SHET_DO_(step, variable, BL_LOOK_UP(BL_SHET_ROW_, type, (_PAD, _unknown, "?")))
#define BL_SHET_DO_(step, variable, row) BL_SHET_CALL(BL_SHET_DO_ROW, step, variable, BL_SHET_SPREAD row)
#define BL_SHET_DO_ROW(step, variable, kind, suffix, word) BL_SHET_PICK##kind(step)(variable, suffix, word)
#define BL_SHET_PICK_VALUE(step) step##_VALUE
#define BL_SHET_PICK_MARK(step) step##_MARK
#define BL_SHET_PICK_PAD(step) BL_SHET_SKIP
#define BL_SHET_CALL(macro, ...) macro(__VA_ARGS__)
#define BL_SHET_SPREAD(...) __VA_ARGS__
#define BL_SHET_SKIP(...)

/*
 * A list is `(variable, type, variable, type, ...)`, of up to 32 types. BL_SHET_EACH gives
 * `each(step, variable, type, next type)` for them, having padded the list so that it need not be counted.
 * BL_SHET_NAMED makes a list from bare types.
 */
#define BL_SHET_PAD_8 BL_PAD, BL_PAD, BL_PAD, BL_PAD, BL_PAD, BL_PAD, BL_PAD, BL_PAD
#define BL_SHET_PAD_32 BL_SHET_PAD_8, BL_SHET_PAD_8, BL_SHET_PAD_8, BL_SHET_PAD_8
#define BL_SHET_FOR(step, list) BL_SHET_EACH(BL_SHET_STEP, step, list)
#define BL_SHET_STEP(step, variable, type, next) BL_SHET_DO(step, variable, type)
#define BL_SHET_EACH(each, step, list)                                                                                 \
  BL_SHET_EACH_(each, step, BL_SHET_SPREAD list, BL_SHET_PAD_32, BL_SHET_PAD_32, BL_SHET_PAD_8)
#define BL_SHET_EACH_(...) BL_SHET_EACH_32(__VA_ARGS__)
/* clang-format off */
#define BL_SHET_EACH_8(m, s, a, A, b, B, c, C, d, D, e, E, f, F, g, G, h, H, i, I, ...)                                \
  m(s, a, A, B) m(s, b, B, C) m(s, c, C, D) m(s, d, D, E) m(s, e, E, F) m(s, f, F, G) m(s, g, G, H) m(s, h, H, I)
#define BL_SHET_EACH_16(m, s, ...) BL_SHET_EACH_8(m, s, __VA_ARGS__) BL_SHET_NEXT_8(m, s, BL_SHET_DROP_8(__VA_ARGS__))
#define BL_SHET_EACH_32(m, s, ...)                                                                                     \
  BL_SHET_EACH_16(m, s, __VA_ARGS__) BL_SHET_NEXT_16(m, s, BL_SHET_DROP_16(__VA_ARGS__))
#define BL_SHET_NAMED_(p, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, q, A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, \
                       Q, excess, ...)                                                                                 \
  (p##0, a, p##1, b, p##2, c, p##3, d, p##4, e, p##5, f, p##6, g, p##7, h, p##8, i, p##9, j, p##10, k, p##11, l,       \
   p##12, m, p##13, n, p##14, o, p##15, q, p##16, A, p##17, B, p##18, C, p##19, D, p##20, E, p##21, F, p##22, G,       \
   p##23, H, p##24, I, p##25, J, p##26, K, p##27, L, p##28, M, p##29, N, p##30, O, p##31, Q, p##32, excess)
/* clang-format on */
#define BL_SHET_NEXT_8(...) BL_SHET_EACH_8(__VA_ARGS__)
#define BL_SHET_NEXT_16(...) BL_SHET_EACH_16(__VA_ARGS__)
#define BL_SHET_DROP_8(a, A, b, B, c, C, d, D, e, E, f, F, g, G, h, H, ...) __VA_ARGS__
#define BL_SHET_DROP_NEXT_8(...) BL_SHET_DROP_8(__VA_ARGS__)
#define BL_SHET_DROP_16(...) BL_SHET_DROP_NEXT_8(BL_SHET_DROP_8(__VA_ARGS__))
#define BL_SHET_NAMED(...) BL_SHET_NAMED_PADDED(__VA_ARGS__, BL_SHET_PAD_32, BL_SHET_PAD_8)
#define BL_SHET_NAMED_PADDED(...) BL_SHET_NAMED_(__VA_ARGS__)

/* Misuse: a type that is none, a bracket without its partner, or a 33rd type. */
#define BL_SHET_CHECK(list)                                                                                            \
  BL_SHET_EACH(BL_SHET_CHECK_TYPE, ~, list)                                                                            \
  BL_SHET_CHECK_LENGTH(BL_SHET_DROP_16(BL_SHET_SPREAD list, BL_SHET_PAD_32, BL_SHET_PAD_32, BL_SHET_PAD_8))            \
  BL_CHECK(0 BL_SHET_FOR(BL_SHET_DEPTH, list) == 0, "SHET: each SHET_ARRAY_BEGIN needs one SHET_ARRAY_END");
#define BL_SHET_CHECK_TYPE(step, variable, type, next) BL_SHET_CHECK_ROW(type, BL_LOOK_UP(BL_SHET_ROW_, type, ()))
#define BL_SHET_CHECK_ROW(type, row) BL_LOOK_UP(BL_SHET_ROW_OF_, BL_COUNT row, BL_SHET_SKIP)(type)
#define BL_SHET_ROW_OF_1 ~, BL_SHET_UNKNOWN,
#define BL_SHET_UNKNOWN(type) BL_CHECK(0, "SHET: " #type " is not a SHET type");
#define BL_SHET_CHECK_LENGTH(...)                                                                                      \
  BL_CHECK(BL_LOOK_UP(BL_SHET_IS_, BL_SECOND(BL_SHET_DROP_16(__VA_ARGS__)), 0), "SHET: a list has 32 types at most");
#define BL_SHET_IS_BL_PAD ~, 1,
#define BL_SHET_DEPTH_VALUE(variable, suffix, word)
#define BL_SHET_DEPTH_MARK(variable, suffix, word) BL_SHET_DEPTH##suffix
#define BL_SHET_DEPTH_begin +1
#define BL_SHET_DEPTH_end -1
#define BL_SHET_DEPTH_null

/* The signature that bl_shet_match reads is also the message for a mismatch. Its tabs are sent as spaces. */
#define BL_SHET_SIGNATURE(list)                                                                                        \
  BL_LOOK_UP(BL_SHET_OPENING_, BL_SECOND(BL_SHET_SPREAD list, ~), "Expected ")                                         \
  BL_SHET_EACH(BL_SHET_SIGNATURE_PART, ~, list)
#define BL_SHET_OPENING_BL_PAD ~, "Expected\tno\tvalue",
#define BL_SHET_SIGNATURE_PART(step, variable, type, next)                                                             \
  BL_SHET_DO(BL_SHET_WORD, ~, type) BL_LOOK_UP(BL_SHET_AFTER_, type, BL_LOOK_UP(BL_SHET_BEFORE_, next, ", "))
#define BL_SHET_AFTER_SHET_ARRAY_BEGIN ~, "",
#define BL_SHET_BEFORE_SHET_ARRAY_END ~, "",
#define BL_SHET_BEFORE_BL_PAD ~, "",
#define BL_SHET_WORD_VALUE(variable, suffix, word) word
#define BL_SHET_WORD_MARK(variable, suffix, word) word

#define BL_SHET_PUT_VALUE(variable, suffix, word) bl_shet_put##suffix(variable);
#define BL_SHET_PUT_MARK(variable, suffix, word) bl_shet_put##suffix();

#define BL_SHET_ROOM_VALUE(variable, suffix, word) +bl_shet_room##suffix(variable)
#define BL_SHET_ROOM_MARK(variable, suffix, word) +bl_shet_room##suffix(variable)

#endif
