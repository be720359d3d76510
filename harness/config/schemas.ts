import { z } from 'zod';
import { closedObject } from './schema-errors.js';
import { PROTOCOL_NAMES } from '../link/protocols/index.js';

/** boards/emulators.ts has one for each. */
export const ENGINE_NAMES = ['simavr'] as const;

export const PORT_PIN = /^P[A-L][0-7]$/;

const text = z.string().min(1);
const count = z.int().positive();
const index = z.int().nonnegative();
const milliseconds = z.number().positive();
const textOrList = z.union([text, z.array(text)]);
const $schema = z.string().describe('Where an editor finds the schema of this file.');

export const projectSchema = closedObject({
  $schema,
  folders: closedObject({
    firmware: textOrList.describe('Where sketches are looked for, at any depth. Default: firmware.'),
    suites: text.describe('Where *.spec.ts files are looked for. Default: suites.'),
    devices: text.describe('Your own device profiles. Default: devices.'),
    libraries: textOrList.describe('Folders that hold Arduino libraries. Default: libraries, if it exists.'),
    out: text.describe('Where reports and traces go. Default: .boardrig/out.'),
    cache: text.describe('Where builds are kept. BOARDRIG_CACHE overrides it. Default: .boardrig/cache.'),
  })
    .partial()
    .describe('Folders, relative to this file.'),
  defaults: closedObject({
    device: text.describe('The device of a board that names none. Default: uno.'),
    within: milliseconds.describe('How long a waiting assertion waits. Default: 1000.'),
    timeout: milliseconds.describe('How long a scenario may take. Default: 30000.'),
    readyTimeout: milliseconds.describe('How long a board may take to get ready. Default: 5000.'),
  })
    .partial()
    .describe('What applies where a scenario says nothing. Times are milliseconds of rig time.'),
  quarantine: z
    .array(
      z.union([
        text.describe("A test's full title."),
        closedObject({
          title: text.describe('Its full title: those of its describe blocks and its own, joined by spaces.'),
          reason: text.describe('Why it is here. It is shown with each result.').optional(),
        }),
      ]),
    )
    .describe('Tests that run, but whose failure does not fail the build.'),
})
  .partial()
  .meta({ title: 'boardrig.jsonc' });

export const firmwareSchema = closedObject({
  $schema,
  protocol: z.enum(PROTOCOL_NAMES).describe('What the firmware speaks on its serial port. Default: jet.'),
  framing: z.enum(['lines', 'lines+crc', 'length', 'jsonet']).describe('How messages are delimited. Default: lines.'),
  baud: count.describe('The rate given to Serial.begin. Default: 115200.'),
  maxMessage: count.describe(
    'The longest JSON text, in bytes, that firmware without Buslet can receive. Default: 98 for SHET, else no limit.',
  ),
  ready: textOrList.describe('What shows that the board has started: console text, or a list of bus paths.'),
  greeting: text.describe('Text that is written to the board once after each reset, for firmware that waits for it.'),
  greetingDelay: milliseconds.describe('How many milliseconds after the reset the greeting is written. Default: 100.'),
  budget: closedObject({
    flash: count.describe('Program and initialised data.'),
    ram: count.describe('Static RAM: globals, without heap and stack.'),
    stack: count.describe('The deepest the stack gets.'),
  })
    .partial()
    .describe('The most the firmware may use, in bytes.'),
  image: text.describe('A prebuilt ELF or Intel HEX file to use in place of a sketch, relative to this file.'),
})
  .partial()
  .meta({ title: 'firmware.jsonc' });

const pin = z.union([
  text.describe('A port pin such as PB5, or the name of another pin.'),
  closedObject({
    port: z.string().regex(PORT_PIN, 'a port pin such as "PB5"').describe('The port pin, such as PC0.'),
    adc: index.describe('The ADC channel.'),
  }).partial(),
  z.null().describe('Removes an inherited pin.'),
]);

const usbId = z.string().regex(/^[0-9A-Fa-f]{4}:[0-9A-Fa-f]{4}$/, 'a USB id such as "2341:0043"');

const reset = closedObject({
  bootMs: z
    .number()
    .nonnegative()
    .describe('The most milliseconds from a reset to the firmware; 0 without a bootloader. Default: 2000.'),
  command: z
    .array(text)
    .min(1)
    .describe('A program and its arguments that reset the board, in place of DTR. {port} and {id} are filled in.'),
  pulse: z
    .enum(['dtr', 'rts'])
    .describe('What resets it: DTR and RTS together, or RTS with DTR off, as on an ESP32. Default: dtr.'),
})
  .partial()
  .describe('How an attached board is reset.');

export const deviceSchema = closedObject({
  $schema,
  extends: text.describe('The id of the profile to start from.'),
  name: text.describe('The name people know the board by. Default: the id.'),
  fqbn: z
    .string()
    .regex(/^[\w.-]+:[\w.-]+:[\w.-]+(:[\w.=,-]+)?$/, 'an FQBN such as "arduino:avr:nano:cpu=atmega328"')
    .describe('The fully qualified board name: vendor:architecture:board[:option=value,...].'),
  mcu: z
    .string()
    .regex(/^[a-z][a-z0-9_-]*$/, 'a lower-case chip name such as "atmega328p"')
    .describe('The chip, as the compiler names it.'),
  clockHz: count.describe('The CPU clock.'),
  volts: z.number().positive().describe('The supply and ADC reference voltage. Default: 5.'),
  memory: closedObject({ flash: count, ram: count }).partial().describe('The bytes that a sketch may use.'),
  pins: z.record(z.string(), pin).describe('Pins by the names that scenarios use.'),
  upload: closedObject({
    protocol: text.describe("The bootloader's protocol, as avrdude names it."),
    baud: count.describe("The bootloader's rate."),
    touch1200: z.boolean().describe('Whether opening the port at 1200 baud starts the bootloader. Default: false.'),
  })
    .partial()
    .describe('How to talk to the bootloader.'),
  bootloader: text.describe(
    'The HEX file that a virtual board runs: relative to this profile, or to the "bootloaders" folder of the AVR core.',
  ),
  reset,
  usb: z.array(usbId).describe('The vendor:product ids that identify this kind of board.'),
  receiveBuffer: z.int().min(48).describe("How many received bytes the core's Serial holds. Default: 63."),
  emulator: closedObject({
    engine: z.enum(ENGINE_NAMES).describe('Which emulator runs it. Default: simavr.'),
    uart: index.max(3).describe('The USART behind Serial.'),
    unavailable: text.describe('Why the board cannot be emulated.'),
  })
    .partial()
    .refine(
      ({ uart, unavailable }) => (uart === undefined) !== (unavailable === undefined),
      'must have either "uart" or "unavailable"',
    )
    .meta({
      description: 'How the board is emulated, or why it is not.',
      oneOf: [{ required: ['uart'] }, { required: ['unavailable'] }],
    }),
})
  .partial()
  .meta({ title: 'boardrig device profile' });

const board = closedObject({
  id: z
    .string()
    .regex(/^[\w][\w.-]*$/, 'a name of letters, digits, "_", "." and "-"')
    .describe('What messages and --board call it.'),
  device: text.describe('The id of its profile.'),
  port: z
    .string()
    .regex(/^\S(.*\S)?$/, 'a path such as "/dev/ttyUSB0", with no space around it')
    .describe('Its serial port, or rfc2217://host:port. Give this or "usb".')
    .optional(),
  usb: closedObject({
    id: usbId.describe('Vendor and product.'),
    serial: text.describe('The serial number.'),
    path: z
      .string()
      .regex(/^\d+-\d+(\.\d+)*$/, 'a USB path such as "1-1.2"')
      .describe('The socket that it is plugged into, as sysfs names it.'),
    interface: index.describe('Which port of an adapter that has several.'),
  })
    .partial()
    .refine(({ id, serial, path }) => (id ?? serial ?? path) !== undefined, 'must have "id", "serial" or "path"')
    .meta({ description: 'What picks it out on USB, whatever its port is called.', minProperties: 1 })
    .optional(),
  reset: reset.optional(),
  probe: closedObject({
    board: text.describe('The id of the listed board that is the probe.'),
    wires: z.record(z.string(), z.union([text, index])).describe("For each wired pin of this board, the probe's pin."),
  })
    .describe('A second Arduino that reads and drives its pins.')
    .optional(),
});

export const boardsSchema = closedObject({
  $schema: $schema.optional(),
  boards: z.array(board).describe('The attached boards. No other port is ever opened.'),
  lockTimeout: milliseconds
    .describe('How many milliseconds to wait for a board that another run holds. Default: 600000.')
    .optional(),
}).meta({ title: 'boards.jsonc' });

export type BoardsFile = z.infer<typeof boardsSchema>;
export type ProjectFile = z.infer<typeof projectSchema>;
export type FirmwareFile = z.infer<typeof firmwareSchema>;
export type DeviceFile = z.infer<typeof deviceSchema>;
