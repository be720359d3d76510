/* Private: the state and functions that the files of the Jet client share. */
#ifndef BL_JET_CORE_H
#define BL_JET_CORE_H

#include "../bl_jet.h"
#include "../link/bl_minijson.h"

/* Flow control: once the host has sent [0], the board sends it a receipt for every BL_RECEIPT_BYTES that it reads. */
#define BL_RECEIPT_BYTES 24
#define BL_RECEIPT "[24]"

/* A request from the bus, for as long as its handler runs. */
typedef struct {
  const char *id; /* as JSON text; NULL for a notification, and once answered or deferred */
  const bl_element *element;
  bool value_as_result;
  bool is_undecided;
} bl_incoming;

typedef struct {
  bl_link link;
  const bl_flash *build;
  bl_element *elements;
  bool is_announced;
  bool is_polling;
  bool gives_receipts;
  uint8_t until_receipt; /* bytes */
  uint8_t conversation;  /* counts the restarts */
  uint16_t mismatched;
  uint16_t received; /* the bl_link_sum of the texts that came after [0], from 1 */

  const bl_token *params;
  bl_incoming request;

  /* These are set by the first request that wants a reply, so that other sketches do not link in the reply code. */
  void (*on_reply)(const bl_token *message, const bl_token *id);
  void (*on_restart)(void);
} bl_jet_client;

extern bl_jet_client bl_jet;

/* For the current message: bl_jet_is compares a string token, and bl_jet_member finds an object's member or NULL. */
bool bl_jet_is(const bl_token *token, const bl_flash *word);
const bl_token *bl_jet_member(const bl_token *object, const bl_flash *key);
#define BL_MEMBER(object, key) bl_jet_member(object, BL_FLASH(key))

/* Inside a bl_composer, these write fixed JSON text and a value. */
void bl_jet_put_flash(const bl_flash *text);
static inline void bl_jet_put_value(const bl_value *value) { value->write(&value->data); }
#define BL_PUT(literal) bl_jet_put_flash(BL_FLASH(literal))

void bl_jet_send(bl_composer compose, const void *message);

void bl_jet_send_hello(void);
void bl_jet_send_ready(void);
void bl_jet_send_receipt(void);
void bl_jet_send_sum(void);
void bl_jet_send_add(const bl_element *element);
void bl_jet_send_change(const bl_element *state);
void bl_jet_send_remove(const bl_element *element);

#endif
