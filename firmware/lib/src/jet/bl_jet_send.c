/* The Jet client's notifications and answers. Each is written straight to the link, with no buffer. */
#include "bl_jet_core.h"

void bl_jet_put_flash(const bl_flash *text) { bl_minijson_put_json(&bl_jet.link, (const char *)text, true); }

void bl_jet_send(bl_composer compose, const void *message) { bl_link_send(&bl_jet.link, compose, message); }

static void put_number(int16_t number) { bl_minijson_put_int16(&bl_jet.link, number); }

static void put_state_value(const bl_element *state) { state->write(state + 1); }

static void put_path(const bl_element *element) {
  bl_minijson_put_string(&bl_jet.link, element->path, element->flags & BL_PATH_IN_FLASH);
}

static void open_notification(const bl_flash *method) {
  BL_PUT("{\"method\":\"");
  bl_jet_put_flash(method);
  BL_PUT("\",\"params\":{");
}

static void close_notification(void) { BL_PUT("}}"); }

static void compose_hello(const void *unused) {
  (void)unused;
  open_notification(BL_FLASH("hello"));
  BL_PUT("\"build\":\"");
  bl_jet_put_flash(bl_jet.build);
  BL_PUT("\",\"max\":");
  put_number((int16_t)bl_jet.link.max);
  close_notification();
}

void bl_jet_send_hello(void) { bl_jet_send(compose_hello, NULL); }

static void compose_literal(const void *text) { bl_jet_put_flash(text); }

void bl_jet_send_ready(void) { bl_jet_send(compose_literal, BL_FLASH("{\"method\":\"ready\"}")); }

void bl_jet_send_receipt(void) { bl_jet_send(compose_literal, BL_FLASH(BL_RECEIPT)); }

static void compose_sum(const void *unused) {
  (void)unused;
  int16_t sum = (int16_t)(bl_jet.link.sent ^ bl_jet.received);
  BL_PUT("{\"sum\":");
  put_number(sum);
  BL_PUT("}");
}

void bl_jet_send_sum(void) { bl_jet_send(compose_sum, NULL); }

static void open_owned(const bl_flash *method, const bl_element *element) {
  open_notification(method);
  BL_PUT("\"path\":");
  put_path(element);
}

static void open_with_value(const bl_flash *method, const bl_element *element) {
  open_owned(method, element);
  if (element->flags & BL_IS_METHOD) return;
  BL_PUT(",\"value\":");
  put_state_value(element);
}

/* A fetch's id is a number, so that its events can never be taken for requests to a path. */
static void open_fetch(const bl_flash *method, const bl_element *fetch) {
  open_notification(method);
  BL_PUT("\"id\":");
  put_number(fetch->number);
}

static void compose_add(const void *message) {
  const bl_element *element = message;
  if (element->flags & BL_IS_FETCH) {
    open_fetch(BL_FLASH("fetch"), element);
    element->write(element);
  } else {
    open_with_value(BL_FLASH("add"), element);
    if (!element->handle) BL_PUT(",\"fetchOnly\":true");
  }
  close_notification();
}

static void compose_change(const void *state) {
  open_with_value(BL_FLASH("change"), state);
  close_notification();
}

static void compose_remove(const void *message) {
  const bl_element *element = message;
  if (element->flags & BL_IS_FETCH)
    open_fetch(BL_FLASH("unfetch"), element);
  else
    open_owned(BL_FLASH("remove"), element);
  close_notification();
}

void bl_jet_send_add(const bl_element *element) { bl_jet_send(compose_add, element); }

void bl_jet_send_change(const bl_element *state) { bl_jet_send(compose_change, state); }

void bl_jet_send_remove(const bl_element *element) { bl_jet_send(compose_remove, element); }

void bl_write_fetch_path(const void *fetch) {
  BL_PUT(",\"path\":{\"equals\":");
  put_path(fetch);
  BL_PUT("}");
}

void bl_write_fetch_rules(const void *data) {
  const bl_element *fetch = data;
  bool in_flash = fetch->flags & BL_PATH_IN_FLASH;
  if (bl_byte_at(fetch->path, in_flash)) BL_PUT(",");
  bl_minijson_put_json(&bl_jet.link, fetch->path, in_flash);
}

static void open_answer(void) {
  BL_PUT("{\"id\":");
  bl_minijson_put_json(&bl_jet.link, bl_jet.request.id, false);
}

/* Without a result, a method answers {}, and a set answers true, or the state's value if the caller asked for it. */
static void compose_result(const void *message) {
  const bl_value *result = message;
  open_answer();
  BL_PUT(",\"result\":");
  if (result)
    bl_jet_put_value(result);
  else if (bl_jet.request.element->flags & BL_IS_METHOD)
    BL_PUT("{}");
  else if (bl_jet.request.value_as_result)
    put_state_value(bl_jet.request.element);
  else
    BL_PUT("true");
  BL_PUT("}");
}

static void compose_refusal(const void *message) {
  const bl_value *reason = message;
  open_answer();
  BL_PUT(",\"error\":{\"code\":-32602,\"message\":\"Invalid params\",\"data\":{\"invalidArgument\":{\"message\":");
  bl_jet_put_value(reason);
  BL_PUT("}}}}");
}

/* Clearing the id prevents a second answer to the same request. */
static void answer(bl_composer compose, const bl_value *value) {
  if (bl_jet.request.id) bl_jet_send(compose, value);
  bl_jet.request.id = NULL;
  bl_jet.request.is_undecided = false;
}

void bl_jet_return(const bl_value *result) { answer(compose_result, result); }

void bl_jet_refuse(const bl_value *reason) { answer(compose_refusal, reason); }

void bl_jet_refuse_flash(const bl_flash *reason) {
  bl_value value = bl_flash_string(reason);
  bl_jet_refuse(&value);
}
