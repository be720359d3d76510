/* The part of aJson that Arduino-Jet's sketches use. */
#ifndef BL_AJSON_API_H
#define BL_AJSON_API_H

#include <ctype.h>

#include "arduino_jet/bl_ajson_pool.h"

/* What makes an item returns NULL if the pool is full, and NULL may be passed wherever an item is taken. */
class aJsonClass {
public:
  static aJsonObject *createNull() { return bl_pool().create(aJson_NULL); }
  static aJsonObject *createArray() { return bl_pool().create(aJson_Array); }
  static aJsonObject *createObject() { return bl_pool().create(aJson_Object); }

  static aJsonObject *createItem(bool value) {
    aJsonObject *item = bl_pool().create(aJson_Boolean);
    if (item) item->valuebool = value;
    return item;
  }

  /* `valuebool` is a char, so that is what a char means here. */
  static aJsonObject *createItem(char value) { return createItem(value != 0); }

  static aJsonObject *createItem(int value) {
    aJsonObject *item = bl_pool().create(aJson_Int);
    if (item) item->valueint = value;
    return item;
  }

  static aJsonObject *createItem(double value) {
    aJsonObject *item = bl_pool().create(aJson_Float);
    if (item) item->valuefloat = value;
    return item;
  }

  static aJsonObject *createItem(const char *value) {
    if (!value) return createNull();
    aJsonObject *item = bl_pool().create(aJson_String);
    if (!item || (item->valuestring = bl_pool().copy(value, item))) return item;
    deleteItem(item);
    return NULL;
  }

  static aJsonObject *createIntArray(const int *values, unsigned char count) { return array_of(values, count); }
  static aJsonObject *createFloatArray(const double *values, unsigned char count) { return array_of(values, count); }
  static aJsonObject *createDoubleArray(const double *values, unsigned char count) { return array_of(values, count); }
  static aJsonObject *createStringArray(const char *const *texts, unsigned char count) {
    return array_of(texts, count);
  }

  static void addItemToArray(aJsonObject *array, aJsonObject *item) { add(array, NULL, item); }
  static void addItemToObject(aJsonObject *object, const char *key, aJsonObject *item) { add(object, key, item); }
  static void addNullToObject(aJsonObject *to, const char *key) { add(to, key, createNull()); }
  static void addBooleanToObject(aJsonObject *to, const char *key, bool value) { add(to, key, createItem(value)); }
  static void addNumberToObject(aJsonObject *to, const char *key, int value) { add(to, key, createItem(value)); }
  static void addNumberToObject(aJsonObject *to, const char *key, double value) { add(to, key, createItem(value)); }
  static void addStringToObject(aJsonObject *to, const char *key, const char *text) { add(to, key, createItem(text)); }

  /* As in aJson, the case of a key does not matter. */
  static aJsonObject *getObjectItem(aJsonObject *object, const char *key) {
    aJsonObject *item = first(object);
    while (item && !(item->name && is_same_key(item->name, key))) item = item->next;
    return item;
  }

  static aJsonObject *getArrayItem(aJsonObject *array, unsigned char index) {
    aJsonObject *item = first(array);
    while (item && index--) item = item->next;
    return item;
  }

  static unsigned char getArraySize(aJsonObject *array) {
    unsigned char size = 0;
    for (aJsonObject *item = first(array); item; item = item->next) size++;
    return size;
  }

  /* Lets the pool take an item back, unless it is a state's value. */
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

  /* The pointer to `item` among the children of `container`; for NULL, their end. */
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

static aJsonClass aJson __attribute__((unused));

#endif
