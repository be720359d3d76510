/* The part of aJson that Arduino-Jet's sketches use. */
#ifndef BL_AJSON_API_H
#define BL_AJSON_API_H

#include <ctype.h>

#include "arduino_jet/bl_ajson_pool.h"

/**
 * Makes and reads JSON items. Use it through the object `aJson`.
 *
 * Items live in a static pool, and need not be freed. A new item lasts until the second `peer.loop()` after it was
 * made, or for as long as it is a state's value. A function that makes an item returns NULL if the pool is full, and
 * every function accepts NULL for an item.
 *
 * @code
 * aJsonObject *point = aJson.createObject();
 * aJson.addNumberToObject(point, "x", 3);
 * position->value(point);
 * @endcode
 */
class aJsonClass {
public:
  /** Returns a new null item, or NULL if the pool is full. */
  static aJsonObject *createNull() { return bl_pool().create(aJson_NULL); }

  /** Returns a new empty array, or NULL if the pool is full. */
  static aJsonObject *createArray() { return bl_pool().create(aJson_Array); }

  /** Returns a new empty object, or NULL if the pool is full. */
  static aJsonObject *createObject() { return bl_pool().create(aJson_Object); }

  /** Returns a new boolean item that holds `value`, or NULL if the pool is full. */
  static aJsonObject *createItem(bool value) {
    aJsonObject *item = bl_pool().create(aJson_Boolean);
    if (item) item->valuebool = value;
    return item;
  }

  /** Returns a new boolean item, or NULL if the pool is full. A `char` means a boolean because `valuebool` is one. */
  static aJsonObject *createItem(char value) { return createItem(value != 0); }

  /** Returns a new integer item that holds `value`, or NULL if the pool is full. */
  static aJsonObject *createItem(int value) {
    aJsonObject *item = bl_pool().create(aJson_Int);
    if (item) item->valueint = value;
    return item;
  }

  /** Returns a new float item that holds `value`, or NULL if the pool is full. */
  static aJsonObject *createItem(double value) {
    aJsonObject *item = bl_pool().create(aJson_Float);
    if (item) item->valuefloat = value;
    return item;
  }

  /**
   * Returns a new string item with a copy of `value`, or NULL if the pool is full. A NULL `value` makes a null item.
   */
  static aJsonObject *createItem(const char *value) {
    if (!value) return createNull();
    aJsonObject *item = bl_pool().create(aJson_String);
    if (!item || (item->valuestring = bl_pool().copy(value, item))) return item;
    deleteItem(item);
    return NULL;
  }

  /** Returns a new array of the first `count` integers in `values`, or NULL if the pool is full. */
  static aJsonObject *createIntArray(const int *values, unsigned char count) { return array_of(values, count); }

  /** Returns a new array of the first `count` numbers in `values`, or NULL if the pool is full. */
  static aJsonObject *createFloatArray(const double *values, unsigned char count) { return array_of(values, count); }

  /** Does the same as `createFloatArray`. */
  static aJsonObject *createDoubleArray(const double *values, unsigned char count) { return array_of(values, count); }

  /** Returns a new array with copies of the first `count` strings in `texts`, or NULL if the pool is full. */
  static aJsonObject *createStringArray(const char *const *texts, unsigned char count) {
    return array_of(texts, count);
  }

  /** Appends `item` to `array`. If `item` is NULL, the array is incomplete and will not be sent. */
  static void addItemToArray(aJsonObject *array, aJsonObject *item) { add(array, NULL, item); }

  /**
   * Adds `item` to `object` under a copy of `key`. If `item` is NULL, the object is incomplete and will not be sent.
   */
  static void addItemToObject(aJsonObject *object, const char *key, aJsonObject *item) { add(object, key, item); }

  /** Adds null to the object `to`, under a copy of `key`. */
  static void addNullToObject(aJsonObject *to, const char *key) { add(to, key, createNull()); }

  /** Adds the boolean `value` to the object `to`, under a copy of `key`. */
  static void addBooleanToObject(aJsonObject *to, const char *key, bool value) { add(to, key, createItem(value)); }

  /** Adds the integer `value` to the object `to`, under a copy of `key`. */
  static void addNumberToObject(aJsonObject *to, const char *key, int value) { add(to, key, createItem(value)); }

  /** Adds the float `value` to the object `to`, under a copy of `key`. */
  static void addNumberToObject(aJsonObject *to, const char *key, double value) { add(to, key, createItem(value)); }

  /** Adds a copy of `text` to the object `to`, under a copy of `key`. */
  static void addStringToObject(aJsonObject *to, const char *key, const char *text) { add(to, key, createItem(text)); }

  /** Returns the member of `object` that has `key`, or NULL if there is none. As in aJson, case is ignored. */
  static aJsonObject *getObjectItem(aJsonObject *object, const char *key) {
    aJsonObject *item = first(object);
    while (item && !(item->name && is_same_key(item->name, key))) item = item->next;
    return item;
  }

  /** Returns the element of `array` at `index`, counted from 0, or NULL if there is none. */
  static aJsonObject *getArrayItem(aJsonObject *array, unsigned char index) {
    aJsonObject *item = first(array);
    while (item && index--) item = item->next;
    return item;
  }

  /** Returns the number of elements in `array`. */
  static unsigned char getArraySize(aJsonObject *array) {
    unsigned char size = 0;
    for (aJsonObject *item = first(array); item; item = item->next) size++;
    return size;
  }

  /** Lets the pool reclaim `item` early, unless it is a state's value. Calling this is never required. */
  static void deleteItem(aJsonObject *item) { bl_pool().discard(item); }

private:
  template <class Value> static aJsonObject *array_of(const Value *values, unsigned char count) {
    aJsonObject *array = createArray();
    for (unsigned char i = 0; array && i < count; i++) add(array, NULL, createItem(values[i]));
    return array;
  }

  static bool is_same_key(const char *a, const char *b) {
    for (; tolower((uint8_t)*a) == tolower((uint8_t)*b); a++, b++)
      if (!*a) return true;
    return false;
  }

  static aJsonObject *first(aJsonObject *container) { return bl_pool().has(container) ? container->child : NULL; }

  /* Finds the link that points to `item` among the children of `container`. For NULL, that is the last link. */
  static aJsonObject **place_of(aJsonObject *container, const aJsonObject *item) {
    aJsonObject **place = &container->child;
    while (*place != item) place = &(*place)->next;
    return place;
  }

  static bool can_contain(const aJsonObject *container, const char *key, const aJsonObject *item) {
    if (container->type != aJson_Array && !(container->type == aJson_Object && key)) return false;
    while (container && container != item) container = container->parent;
    return !container;
  }

  static void add(aJsonObject *container, const char *key, aJsonObject *item) {
    bl_item_pool &pool = bl_pool();
    bool is_whole = pool.hand_over(item);
    if (!pool.has(container)) return;
    if (!is_whole) return pool.mark_incomplete(container);
    if (!can_contain(container, key, item)) {
      pool.fail();
      return pool.mark_incomplete(container);
    }
    if (item->parent) *place_of(item->parent, item) = item->next;
    item->next = NULL;
    item->parent = container;
    *place_of(container, NULL) = item;
    if (key && !(item->name = pool.copy(key, item))) pool.mark_incomplete(item);
  }
};

/** The object through which a sketch makes and reads items, as in `aJson.createItem(42)`. */
static aJsonClass aJson __attribute__((unused));

#endif
