/* The Jet client's core: the list of elements, and what happens to each message that arrives. */
#include "bl_jet_core.h"

bl_jet_client bl_jet;

bl_link *bl_jet_link(void) { return &bl_jet.link; }

uint16_t bl_dropped(void) { return bl_jet.link.dropped; }

uint16_t bl_mismatched(void) { return bl_jet.mismatched; }

/* ---- Elements. One that is removed stays in the list, so that its number is never given to another. ---- */

void bl_jet_add(bl_element *element) {
  if (element->flags & BL_IS_ADDED) return;
  element->flags |= BL_IS_ADDED;
  if (element->number == 0) {
    element->next = bl_jet.elements;
    element->number = element->next ? element->next->number + 1 : 1;
    bl_jet.elements = element;
  }
  if (bl_jet.is_announced) bl_jet_send_add(element);
}

static bool is_on_bus(const bl_element *element) { return bl_jet.is_announced && (element->flags & BL_IS_ADDED); }

void bl_jet_remove(bl_element *element) {
  if (is_on_bus(element)) bl_jet_send_remove(element);
  element->flags &= (uint8_t)~BL_IS_ADDED;
}

bool bl_jet_changed(bl_element *state, bool should_send) {
  if (state == bl_jet.request.element) bl_jet.request.is_undecided = false;
  if (should_send && is_on_bus(state)) bl_jet_send_change(state);
  return true;
}

/* ---- Conversations ---- */

static void start_conversation(void) {
  bl_jet.is_announced = false;
  bl_jet.gives_receipts = false;
  bl_jet.until_receipt = BL_RECEIPT_BYTES;
  bl_jet.request.id = NULL;
  bl_jet.conversation++;
  bl_link_open(&bl_jet.link);
  bl_jet_send_hello();
}

static void announce_elements(void) {
  for (const bl_element *element = bl_jet.elements; element; element = element->next)
    if (element->flags & BL_IS_ADDED) bl_jet_send_add(element);
  bl_jet_send_ready();
  bl_jet.is_announced = true;
}

void bl_jet_begin(const bl_flash *build) {
  bl_jet.build = build;
  start_conversation();
  if (bl_jet.on_restart) bl_jet.on_restart();
}

void bl_announce(void) {
  if (!bl_jet.build) return;
  start_conversation();
  announce_elements();
  /* This comes last, so that a callback that retries its request sends it after the new hello. */
  if (bl_jet.on_restart) bl_jet.on_restart();
}

/* ---- Incoming messages ---- */

const char *bl_jet_text(const bl_token *token) { return token ? bl_jet.link.text + token->start : ""; }

bool bl_jet_is(const bl_token *token, const bl_flash *word) {
  return bl_minijson_equals(bl_jet_text(token), (const char *)word, true);
}

const bl_token *bl_jet_member(const bl_token *object, const bl_flash *key) {
  if (*bl_jet_text(object) != '{') return NULL;
  const bl_token *end = bl_read_skip(object);
  for (const bl_token *name = object + 1; name != end; name = bl_read_skip(name + 1))
    if (bl_jet_is(name, key)) return name + 1;
  return NULL;
}

bl_json bl_jet_params(void) {
  bl_json params = {bl_jet.link.text, bl_jet.params};
  return params;
}

const bl_token *bl_jet_value(void) { return BL_MEMBER(bl_jet.params, "value"); }

bool bl_jet_undecided(void) { return bl_jet.request.is_undecided; }

/* Every typed handler calls this, and avr-gcc would copy it into each. */
__attribute__((noinline)) void bl_jet_mismatch(const bl_flash *expected) {
  bl_jet.mismatched++;
  bl_jet_refuse_flash(expected);
}

/* In valid JSON the first byte tells the type, and which of true, false and null a word is. */
static char first_byte(const bl_token *token) { return *bl_jet_text(token); }

static bl_element *find(const char *method) {
  int16_t number = 0;
  if (!bl_jet.request.id) bl_minijson_int16(method, &number); /* a fetch's events are notifications */
  bl_element *element = bl_jet.elements;
  for (; element; element = element->next) {
    uint8_t flags = element->flags;
    if (!(flags & BL_IS_ADDED)) continue;
    if (flags & BL_IS_FETCH ? number == element->number
                            : bl_minijson_equals(method, element->path, flags & BL_PATH_IN_FLASH))
      break;
  }
  return element;
}

static void serve(const bl_token *method) {
  bl_element *element = find(bl_jet_text(method));
  bl_jet.request.element = element;
  bl_jet.request.value_as_result = first_byte(BL_MEMBER(bl_jet.params, "valueAsResult")) == 't';
  bl_jet.request.is_undecided = true;
  if (!element)
    bl_jet_refuse_flash(BL_FLASH("no such path"));
  else if (!element->handle)
    bl_jet_refuse_flash(BL_FLASH("read-only"));
  else
    element->handle(element);
  bl_jet_return(NULL);
  bl_jet.request.element = NULL;
}

/* Only empty params mean a restart. A set or a call to a path named "hello" has an id, a value or an array. */
static bool is_restart(const bl_token *method) {
  return first_byte(bl_jet.params) == '{' && bl_jet.params->span == 1 && bl_jet_is(method, BL_FLASH("hello"));
}

static void handle(const bl_token *message) {
  const bl_token *id = BL_MEMBER(message, "id");
  const bl_token *method = BL_MEMBER(message, "method");
  bl_jet.params = BL_MEMBER(message, "params");
  char first = first_byte(message);
  if (first == '0') {
    bl_jet.gives_receipts = true;
    bl_jet.until_receipt = BL_RECEIPT_BYTES;
    bl_jet.received = 1;
    return;
  }
  if (first == '1') {
    bl_jet_send_sum();
    return;
  }
  if (!method) {
    if (!id)
      bl_jet.link.dropped++;
    else if (bl_jet.on_reply)
      bl_jet.on_reply(message, id);
    return;
  }
  if (id && first_byte(id) != 'n') {
    /* The byte after a value belongs to no token, so the id can be made a C string where it stands. */
    bl_jet.link.text[id->end] = '\0';
    bl_jet.request.id = bl_jet.link.text + id->start;
  } else if (is_restart(method)) {
    bl_announce();
    return;
  }
  serve(method);
}

static void handle_frame(uint16_t length) {
  for (const char *next = bl_jet.link.text; *next; next++)
    bl_jet.received = bl_link_sum(bl_jet.received, (uint8_t)*next);
  /* A token takes two bytes of text at least, so every message that fits the buffer can be parsed. */
  bl_token tokens[length / 2 + 1];
  int count = bl_json_parse(bl_jet.link.text, length, tokens, length / 2 + 1);
  if (count < 0) {
    bl_jet.link.dropped++;
    return;
  }
  const bl_token *message = tokens;
  if (first_byte(message) == '[') message++; /* a batch */
  for (; message < tokens + count; message = bl_read_skip(message)) handle(message);
}

static void receive(void) {
  for (uint8_t portions = BL_POLL_BYTES / BL_RECEIPT_BYTES; portions > 0;) {
    uint16_t length = bl_link_receive(&bl_jet.link, &bl_jet.until_receipt);
    if (bl_jet.until_receipt == 0) {
      portions--;
      bl_jet.until_receipt = BL_RECEIPT_BYTES;
      /* The receipt is sent before the answer, so that the next request can arrive while the answer goes out. */
      if (bl_jet.gives_receipts) bl_jet_send_receipt();
    } else if (length == 0) {
      return;
    }
    if (length > 0) handle_frame(length);
  }
}

void bl_poll(void) {
  /* A callback that polled would overwrite the message that it is handling. */
  if (!bl_jet.build || bl_jet.is_polling) return;
  bl_jet.is_polling = true;
  if (!bl_jet.is_announced) announce_elements();
  receive();
  bl_jet.params = NULL;
  bl_jet.is_polling = false;
}
