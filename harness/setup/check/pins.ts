import type { Device, DevicePin } from '../../config/index.js';
import type { EmulatedCheckedBoard } from './emulated-checked-board.js';
import { refuseAny, type CheckResults } from './results.js';

/** In the order of the sketch's own list. */
const NAMED = ['LED_BUILTIN', 'SS', 'MOSI', 'MISO', 'SCK', 'SDA', 'SCL'];
const HALF_SCALE = 512;
const ADC_TOLERANCE = 4;

/** A pin of the profile, with the sketch's number for its name if it has one. */
type Pin = DevicePin & { name: string; number: number | undefined };

/** Has the sketch use each pin by its name, and watches where on the chip that happens. */
export async function checkPins(checked: EmulatedCheckedBoard, device: Device, results: CheckResults): Promise<void> {
  const pins: Pin[] = [];
  for (const [name, wiring] of Object.entries(device.pins)) {
    pins.push({ ...wiring, name, number: await numberOf(name, checked) });
  }
  // analogRead takes a lower number for a channel.
  const firstAnalog = (await checked.ask('i', 0)) ?? Infinity;
  const known = pins.filter(({ number }) => number !== undefined);
  const digital = known.filter(({ port }) => port !== undefined);
  const analog = known.filter(({ adc, number = 0 }) => adc !== undefined && number >= firstAnalog);

  const checkEach = async (check: string, tried: Pin[], faultOf: (pin: Pin) => Promise<string[]>, what: string) => {
    if (tried.length === 0) {
      results.skip([check], 'the profile has none by a name that a sketch uses');
      return;
    }
    await results.try(check, async () => {
      const faults: string[] = [];
      for (const pin of tried) faults.push(...(await faultOf(pin)));
      refuseAny(faults);
      return `${tried.length} names ${what}`;
    });
  };
  await checkEach('pins', digital, (pin) => digitalFaults(pin, checked), 'reach their ports, as outputs and as inputs');
  await checkEach('analog', analog, (pin) => analogFaults(pin, checked, device.volts), 'read their ADC channels');

  const untried = pins.filter(
    ({ port, adc }) =>
      (port !== undefined && !digital.some((pin) => pin.port === port)) ||
      (adc !== undefined && !analog.some((pin) => pin.adc === adc && pin.port === port)),
  );
  if (untried.length === 0) return;
  const names = untried.map(({ name }) => name).join(', ');
  await results.try('other pins', async () => {
    for (const { port, adc } of untried) {
      // The emulator refuses what the chip lacks.
      if (port !== undefined) checked.emulator.drivePin(port, false);
      if (adc !== undefined) checked.emulator.driveAdc(adc, 0);
    }
    await checked.wait(1);
    return `the emulator accepts ${names}`;
  });
  results.skip(['wiring'], `the sketch has no way to reach ${names} by name`);
}

function numberOf(name: string, checked: EmulatedCheckedBoard): Promise<number | undefined> {
  const [, analog, digits] = /^(A?)(\d{1,3})$/.exec(name) ?? [];
  if (digits !== undefined) return analog ? checked.ask('i', Number(digits)) : Promise.resolve(Number(digits));
  return NAMED.includes(name) ? checked.ask('n', NAMED.indexOf(name)) : Promise.resolve(undefined);
}

async function digitalFaults({ name, number, port = '' }: Pin, checked: EmulatedCheckedBoard): Promise<string[]> {
  checked.risen.clear();
  await checked.ask('p', number);
  const moved = [...checked.risen].join(' and ') || 'no port';
  if (moved !== port) return [`pin ${name} is ${port} in the profile, but a sketch that writes to it moves ${moved}`];
  // Driving one of these would cut the sketch off.
  if (checked.serialPorts.has(port)) return [];
  const read = (level: boolean): Promise<number | undefined> => {
    checked.emulator.drivePin(port, level);
    return checked.ask('d', number);
  };
  return (await read(true)) === 1 && (await read(false)) === 0
    ? []
    : [`pin ${name} does not read the level on ${port}`];
}

async function analogFaults(
  { name, number, adc = 0 }: Pin,
  checked: EmulatedCheckedBoard,
  volts: number,
): Promise<string[]> {
  checked.emulator.driveAdc(adc, volts / 2);
  const reading = (await checked.ask('a', number)) ?? 0;
  checked.emulator.driveAdc(adc, 0);
  if (Math.abs(reading - HALF_SCALE) <= ADC_TOLERANCE) return [];
  return [`pin ${name} is ADC channel ${adc} in the profile, but with half the supply there it reads ${reading}`];
}
