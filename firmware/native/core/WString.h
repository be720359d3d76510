#ifndef String_class_h
#define String_class_h

#include "avr/pgmspace.h"
#include <stdlib.h>

class __FlashStringHelper;
#define F(literal) (reinterpret_cast<const __FlashStringHelper *>(PSTR(literal)))

/** Arduino's `String`. It allocates no spare capacity, so that the sanitizer detects an access just past the end. */
class String {
public:
  String(const char *text = "") { concat(text, text ? strlen(text) : 0); }
  String(const __FlashStringHelper *text) : String(reinterpret_cast<const char *>(text)) {}
  String(const String &other) { concat(other.bytes, other.count); }
  explicit String(char letter) { concat(&letter, 1); }
  explicit String(unsigned char number, unsigned char base = 10) : String(long(number), base) {}
  explicit String(int number, unsigned char base = 10);
  explicit String(unsigned number, unsigned char base = 10) : String(long(number), base) {}
  explicit String(long number, unsigned char base = 10);
  explicit String(unsigned long number, unsigned char base = 10);
  explicit String(double number, unsigned char decimals = 2);
  ~String() { free(bytes); }
  String &operator=(const String &other);

  bool reserve(unsigned size);
  unsigned length() const { return count; }
  const char *c_str() const { return bytes; }
  char *begin() { return bytes; }
  char *end() { return bytes + count; }
  const char *begin() const { return bytes; }
  const char *end() const { return bytes + count; }
  explicit operator bool() const { return true; }

  bool concat(const char *text, unsigned length);
  template <class T> bool concat(const T &value) {
    const String text(value);
    return concat(text.bytes, text.count);
  }
  template <class T> String &operator+=(const T &value) { return concat(value), *this; }
  template <class T> String operator+(const T &value) const { return String(*this) += value; }

  int compareTo(const String &other) const { return strcmp(bytes, other.bytes); }
  bool equals(const String &other) const { return count == other.count && compareTo(other) == 0; }
  bool equalsIgnoreCase(const String &other) const { return strcasecmp(bytes, other.bytes) == 0; }
  bool operator==(const String &other) const { return equals(other); }
  bool operator!=(const String &other) const { return !equals(other); }
  bool operator<(const String &other) const { return compareTo(other) < 0; }
  bool operator>(const String &other) const { return compareTo(other) > 0; }
  bool operator<=(const String &other) const { return compareTo(other) <= 0; }
  bool operator>=(const String &other) const { return compareTo(other) >= 0; }
  bool startsWith(const String &part, unsigned at = 0) const;
  bool endsWith(const String &part) const { return part.count <= count && startsWith(part, count - part.count); }

  char charAt(unsigned at) const { return at < count ? bytes[at] : '\0'; }
  void setCharAt(unsigned at, char letter) { (*this)[at] = letter; }
  char operator[](unsigned at) const { return charAt(at); }
  char &operator[](unsigned at);
  void getBytes(unsigned char *buffer, unsigned size, unsigned from = 0) const;
  void toCharArray(char *buffer, unsigned size, unsigned from = 0) const {
    getBytes(reinterpret_cast<unsigned char *>(buffer), size, from);
  }

  int indexOf(const String &part, unsigned from = 0) const;
  int indexOf(char letter, unsigned from = 0) const { return indexOf(String(letter), from); }
  int lastIndexOf(const String &part, unsigned from = ~0u) const;
  int lastIndexOf(char letter, unsigned from = ~0u) const { return lastIndexOf(String(letter), from); }
  String substring(unsigned from, unsigned to = ~0u) const;

  void replace(const String &old, const String &fresh);
  void replace(char old, char fresh) { replace(String(old), String(fresh)); }
  void remove(unsigned from, unsigned most = ~0u);
  void toLowerCase();
  void toUpperCase();
  void trim();

  long toInt() const { return atol(bytes); }
  float toFloat() const { return float(toDouble()); }
  double toDouble() const { return atof(bytes); }

private:
  char *bytes = nullptr;
  unsigned count = 0, capacity = 0;
};

inline String operator+(const char *left, const String &right) { return String(left) + right; }
inline String operator+(char left, const String &right) { return String(left) + right; }

#endif
