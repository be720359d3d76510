/* Private: converts between aJson's items and JSON text, without recursion. */
#ifndef BL_AJSON_TEXT_H
#define BL_AJSON_TEXT_H

#include "../aJSON.h"
#include "../bl_pack.h"
#include "../bl_read.h"

/* ---- Items to JSON ---- */

/* A scalar, or the opening of a container. */
inline void bl_pack_item_start(bl_packer *packer, const aJsonObject *item) {
  if (item->type == aJson_Boolean)
    bl_pack_bool(packer, item->valuebool);
  else if (item->type == aJson_Int)
    bl_pack_int32(packer, item->valueint);
  else if (item->type == aJson_Float)
    bl_pack_float(packer, (float)item->valuefloat);
  else if (item->type == aJson_String)
    bl_pack_string(packer, item->valuestring);
  else if (item->type == aJson_Array)
    bl_pack_begin_array(packer);
  else if (item->type == aJson_Object)
    bl_pack_begin_object(packer);
  else
    bl_pack_null(packer);
}

/* Writes null for NULL, and for a tree that became incomplete after a state took it as its value. */
inline void bl_pack_item(bl_packer *packer, const aJsonObject *root) {
  if (!root || bl_pool().is_incomplete(root)) return bl_pack_null(packer);
  for (const aJsonObject *item = root;;) {
    if (item != root && item->parent->type == aJson_Object) bl_pack_key(packer, item->name);
    bl_pack_item_start(packer, item);
    if (item->child) {
      item = item->child;
      continue;
    }
    for (;; item = item->parent) {
      if (item->type == aJson_Array) bl_pack_end_array(packer);
      if (item->type == aJson_Object) bl_pack_end_object(packer);
      if (item == root) return;
      if (item->next) break;
    }
    item = item->next;
  }
}

/* ---- JSON to items. Strings are unescaped in place, so their tokens cannot be read again. ---- */

/* A scalar, or an empty container. */
inline aJsonObject *bl_read_item_start(char *text, const bl_token *token) {
  bl_type type = bl_read_type(text, token);
  if (type == BL_TYPE_NULL) return aJson.createNull();
  if (type == BL_TYPE_BOOL) return aJson.createItem(text[token->start] == 't');
  if (type == BL_TYPE_STRING) return aJson.createItem(bl_read_unescape(text, token, NULL));
  if (type == BL_TYPE_ARRAY) return aJson.createArray();
  if (type == BL_TYPE_OBJECT) return aJson.createObject();
  int32_t whole;
  if (bl_read_int32(text, token, &whole) == BL_READ_OK && whole == (int)whole) return aJson.createItem((int)whole);
  float real;
  if (bl_read_float(text, token, &real) == BL_READ_OK) return aJson.createItem((double)real);
  bl_pool().fail();
  return NULL;
}

/* The container that is open at `token`: the innermost of those from `top` down to it. */
inline aJsonObject *bl_open_item(aJsonObject *item, const bl_token *top, const bl_token *token) {
  for (const bl_token *inner = top + 1; inner != token; inner++) {
    if (bl_read_skip(inner) <= token) continue;
    for (item = item->child; item->next;) item = item->next;
  }
  return item;
}

/* Returns a new tree, or NULL if it does not fit the pool. */
inline aJsonObject *bl_read_item(char *text, const bl_token *top) {
  aJsonObject *root = bl_read_item_start(text, top);
  if (!root) return NULL;
  for (const bl_token *token = top + 1; token != bl_read_skip(top); token++) {
    aJsonObject *container = bl_open_item(root, top, token);
    const char *key = container->type == aJson_Object ? bl_read_unescape(text, token++, NULL) : NULL;
    aJson.addItemToObject(container, key, bl_read_item_start(text, token));
    if (bl_pool().is_incomplete(root)) {
      aJson.deleteItem(root);
      return NULL;
    }
  }
  return root;
}

#endif
