import type { EngineName } from '../config/devices.js';
import type { EmulatorEngine } from './emulator-engine.js';
import { simavr } from './simavr/engine.js';

/** By the name that a profile gives as `emulator.engine`. A new emulator is a folder here and a line in this table. */
export const EMULATORS: Record<EngineName, EmulatorEngine> = { simavr };

export const DEFAULT_ENGINE: EngineName = 'simavr';
