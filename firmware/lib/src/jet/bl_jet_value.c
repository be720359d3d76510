#include "bl_jet_core.h"

static void put_byte(void *link, uint8_t byte) { bl_link_put(link, byte); }

void bl_jet_start_packer(bl_packer *packer) { bl_pack_to_sink(packer, put_byte, &bl_jet.link); }

void bl_write_bool(const void *data) { bl_jet_put_flash(*(const bool *)data ? BL_FLASH("true") : BL_FLASH("false")); }

void bl_write_int16(const void *data) { bl_minijson_put_int16(&bl_jet.link, *(const int16_t *)data); }

void bl_write_int32(const void *data) {
  bl_packer packer;
  bl_jet_start_packer(&packer);
  bl_pack_int32(&packer, *(const int32_t *)data);
}

void bl_write_float(const void *data) {
  bl_packer packer;
  bl_jet_start_packer(&packer);
  bl_pack_float(&packer, *(const float *)data);
}

void bl_write_string(const void *data) {
  bl_packer packer;
  bl_jet_start_packer(&packer);
  bl_pack_string(&packer, *(const char *const *)data);
}

void bl_write_flash_string(const void *data) {
  const bl_flash *string = *(const bl_flash *const *)data;
  bl_minijson_put_string(&bl_jet.link, (const char *)string, true);
}

void bl_write_json(const void *data) {
  const char *text = *(const char *const *)data;
  if (text && *text)
    bl_minijson_put_json(&bl_jet.link, text, false);
  else
    BL_PUT("null");
}
