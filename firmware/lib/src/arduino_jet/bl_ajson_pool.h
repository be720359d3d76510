/*
 * aJson's items, and the static pool that holds them.
 *
 * Sketches never free an item, so the pool collects unused trees when it is full. It keeps a tree while any of its
 * items is held, or while its root is in a grace period. That period runs from the item's creation until it is handed
 * to the peer, or until the second JetPeer::loop. Arduino-Jet lets a sketch reuse an item within one loop, so items
 * that were made and handed over in the current loop are collected only as a last resort.
 */
#ifndef BL_AJSON_POOL_H
#define BL_AJSON_POOL_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifndef JET_POOL_CELLS
/**
 * The size of the item pool, from 8 to 255 cells. A value takes one cell. A key or a string takes one more for every 13
 * bytes, including its NUL. Define it before the include, with the same value in every file.
 */
#define JET_POOL_CELLS 36
#endif
static_assert(JET_POOL_CELLS >= 8 && JET_POOL_CELLS <= 255, "Buslet: JET_POOL_CELLS is from 8 to 255");

/** The values of an item's `type`. */
enum { aJson_NULL, aJson_Boolean, aJson_Int, aJson_Float, aJson_String, aJson_Array, aJson_Object };

/**
 * A JSON value. The four `value` members overlap, so check `type` before reading one. The contents of an array or an
 * object begin at `child` and continue through `next`.
 */
struct aJsonObject {
  char *name; /* its key, if it is a member of an object */
  aJsonObject *next;
  aJsonObject *child;
  aJsonObject *parent; /* lets a tree be walked without recursion */
  char type;
  union {
    char *valuestring;
    char valuebool;
    int valueint;
    double valuefloat;
  };
};

class bl_item_pool {
public:
  /* Counts failed allocations, and uses of items that the pool had already collected. */
  uint16_t failures;

  /* Returns a zeroed item with a full grace period, or NULL. */
  aJsonObject *create(char type) {
    uint8_t index = allocate(1);
    if (index == NONE) return NULL;
    flags[index] = IS_ITEM | FULL_GRACE;
    memset(&cells[index], 0, sizeof cells[index]);
    cells[index].type = type;
    return &cells[index];
  }

  /* A copy that lasts as long as `owner`, or NULL. */
  char *copy(const char *text, aJsonObject *owner) {
    size_t size = strlen(text) + 1, count = (size + TEXT_PER_CELL - 1) / TEXT_PER_CELL;
    hold(owner);
    uint8_t first = allocate(count);
    release(owner);
    if (first == NONE) return NULL;
    memset(flags + first, IS_TEXT, count);
    memset(links + first, index_of(owner), count);
    return static_cast<char *>(memmove(cells + first, text, size));
  }

  /* Whether a pointer from the sketch is a live item. NULL is not counted as a failure, since its allocation was. */
  bool has(const aJsonObject *item) {
    uintptr_t offset = (uintptr_t)item - (uintptr_t)cells;
    if (offset < sizeof cells && (flags_of(item) & IS_ITEM)) return true;
    if (item) fail();
    return false;
  }

  void hold(const aJsonObject *item) { links[index_of(item)]++; }
  void release(const aJsonObject *item) { links[index_of(item)]--; }

  /* A container that lacks a part must not be sent as if it were whole. */
  void mark_incomplete(const aJsonObject *item) {
    for (; item; item = item->parent) flags_of(item) |= IS_INCOMPLETE;
  }
  bool is_incomplete(const aJsonObject *item) { return flags_of(item) & IS_INCOMPLETE; }

  void discard(const aJsonObject *item) {
    if (has(item)) flags_of(item) &= (uint8_t)~GRACE_MASK;
  }

  /* Marks an item as given to the peer, which ends its grace period. Returns whether it is complete and can be sent. */
  bool hand_over(const aJsonObject *item) {
    if (!has(item)) return false;
    flags_of(item) |= IS_HANDED_OVER;
    return !is_incomplete(item);
  }

  void age() {
    for (uint8_t &cell_flags : flags)
      if (cell_flags & GRACE_MASK) cell_flags--;
  }

  void fail() {
    if (failures < 0xFFFF) failures++;
  }

private:
  /*
   * TEXT_PER_CELL is the size of an item on an AVR. The host's larger cells hold the same amount of text, so a pool
   * that is large enough on the host is large enough on a board.
   */
  enum { TEXT_PER_CELL = 13, NONE = 255 };
  static_assert(sizeof(aJsonObject) >= TEXT_PER_CELL, "a cell must hold its text");
  enum {
    FREE = 0,
    FULL_GRACE = 2,
    GRACE_MASK = 3,
    IS_ITEM = 4,
    IS_TEXT = 8,
    IS_INCOMPLETE = 16,
    IS_HANDED_OVER = 32,
    IS_KEPT = 64
  };

  aJsonObject cells[JET_POOL_CELLS];
  uint8_t flags[JET_POOL_CELLS];
  uint8_t links[JET_POOL_CELLS]; /* for an item, how many hold it; for text, its item's index */

  uint8_t index_of(const aJsonObject *item) const { return (uint8_t)(item - cells); }
  uint8_t &flags_of(const aJsonObject *item) { return flags[index_of(item)]; }

  uint8_t &flags_of_root(const aJsonObject *item) {
    while (item->parent) item = item->parent;
    return flags_of(item);
  }

  /* Single cells come from the bottom and runs from the top, so that the items that stay do not split the runs. */
  uint8_t find_free(size_t count) const {
    size_t run = 0;
    for (uint8_t step = 0; step < JET_POOL_CELLS; step++) {
      uint8_t index = count == 1 ? step : (uint8_t)(JET_POOL_CELLS - 1 - step);
      run = flags[index] == FREE ? run + 1 : 0;
      if (run == count) return index;
    }
    return NONE;
  }

  uint8_t allocate(size_t count) {
    uint8_t first = find_free(count);
    for (uint8_t attempt = 0; first == NONE && attempt < 2; attempt++) {
      collect(attempt == 0);
      first = find_free(count);
    }
    if (first == NONE) fail();
    return first;
  }

  static bool is_in_grace(uint8_t cell_flags, bool keeps_this_loop) {
    return cell_flags & IS_HANDED_OVER ? keeps_this_loop && (cell_flags & GRACE_MASK) == FULL_GRACE
                                       : (cell_flags & GRACE_MASK) != 0;
  }

  void collect(bool keeps_this_loop) {
    for (uint8_t &cell_flags : flags) cell_flags &= (uint8_t)~IS_KEPT;
    for (uint8_t i = 0; i < JET_POOL_CELLS; i++) {
      if (!(flags[i] & IS_ITEM)) continue;
      if (links[i] > 0 || (!cells[i].parent && is_in_grace(flags[i], keeps_this_loop)))
        flags_of_root(cells + i) |= IS_KEPT;
    }
    for (uint8_t i = 0; i < JET_POOL_CELLS; i++) {
      if (flags[i] == FREE) continue;
      if (!(flags_of_root(cells + (flags[i] & IS_TEXT ? links[i] : i)) & IS_KEPT)) flags[i] = links[i] = FREE;
    }
  }
};

/* The one pool of the program. It is linked in only if it is used. */
inline bl_item_pool &bl_pool() {
  static bl_item_pool pool;
  return pool;
}

#endif
