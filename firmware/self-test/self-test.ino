// What `boardrig devices check` runs. It touches no pin until it is asked to.
//
// A question is a line of a number and a letter, such as "13p". Its answer is a line with a number, or -1.
//
//   Ne  N itself      f  F_CPU          t   millis()
//   Np  pulses pin N  Nd  reads pin N   Na  analogRead(N)
//   Ni  the number of the pin AN        Nn  the number of the Nth of NAMED

static const int8_t NAMED[] = {
#ifdef LED_BUILTIN
    (int8_t)LED_BUILTIN,
#else
    -1,
#endif
#ifdef PIN_SPI_SS
    PIN_SPI_SS,          PIN_SPI_MOSI, PIN_SPI_MISO, PIN_SPI_SCK,
#else
    -1, -1, -1, -1,
#endif
#ifdef PIN_WIRE_SDA
    PIN_WIRE_SDA,        PIN_WIRE_SCL,
#endif
};

static const long BAUD = 9600;

static long analogInput(unsigned long input) {
#if defined(NUM_ANALOG_INPUTS) && defined(PIN_A0)
  static const uint8_t INPUTS[] = {
      PIN_A0,
#ifdef PIN_A3
      PIN_A1,  PIN_A2,  PIN_A3,
#endif
#ifdef PIN_A5
      PIN_A4,  PIN_A5,
#endif
#ifdef PIN_A7
      PIN_A6,  PIN_A7,
#endif
#ifdef PIN_A11
      PIN_A8,  PIN_A9,  PIN_A10, PIN_A11,
#endif
#ifdef PIN_A15
      PIN_A12, PIN_A13, PIN_A14, PIN_A15,
#endif
  };
  if (input < sizeof INPUTS) return INPUTS[input];
#else
  (void)input;
#endif
  return -1;
}

static bool isDigital(unsigned long pin) {
#ifdef NUM_DIGITAL_PINS
  return pin < (unsigned long)NUM_DIGITAL_PINS;
#else
  return pin <= UINT8_MAX;
#endif
}

// The pin may be one of Serial's own.
static long pulse(uint8_t pin) {
  Serial.end();
  pinMode(pin, OUTPUT);
  digitalWrite(pin, HIGH);
  digitalWrite(pin, LOW);
  pinMode(pin, INPUT);
  Serial.begin(BAUD);
  return pin;
}

static long answer(int question, unsigned long number) {
  switch (question) {
  case 'e': return (long)number;
  case 'f': return (long)(F_CPU);
  case 't': return (long)millis();
  case 'p': return isDigital(number) ? pulse(number) : -1;
  case 'd': return isDigital(number) ? (long)digitalRead(number) : -1;
  case 'a': return analogRead(number);
  case 'i': return analogInput(number);
  case 'n': return number < sizeof NAMED ? NAMED[number] : -1;
  default: return -1;
  }
}

void setup() {
  Serial.begin(BAUD);
  // A port on the chip's own USB loses what is sent before the host opens it.
  while (!Serial) {
  }
  Serial.println(F("self-test"));
}

void loop() {
  static unsigned long number;
  static int question;
  const int byte = Serial.read();
  if (byte >= '0' && byte <= '9') {
    number = 10 * number + (byte - '0');
  } else if (byte == '\n') {
    Serial.println(answer(question, number));
    number = 0;
    question = 0;
  } else if (byte >= 0) {
    question = byte;
  }
}
