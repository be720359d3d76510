import { parseRemote } from '../../../config/remote-port.js';
import { closeSerialPort, openSerialPort } from '../../../link/transports/serial-port.js';
import { openRemoteConnection } from './remote-connection.js';

/** An open port. */
export interface SerialConnection {
  write(bytes: Uint8Array): void;
  /** Sets DTR, and RTS with it, since adapters wire either to the reset pin. False if the adapter cannot. */
  setDtr(asserted: boolean): Promise<boolean>;
  /** Sets RTS, with DTR off. False if the adapter cannot. */
  setRtsAlone(asserted: boolean): Promise<boolean>;
  /** After it, the listener hears nothing more. */
  close(): Promise<void>;
}

export interface SerialListener {
  bytes(bytes: Uint8Array): void;
  /** The port has gone away. */
  lost(): void;
}

export type OpenConnection = (port: string, baud: number, listener: SerialListener) => Promise<SerialConnection>;

export const openConnection: OpenConnection = async (path, baud, listener) => {
  const remote = parseRemote(path);
  if (remote) return openRemoteConnection(remote, baud, listener);
  const port = await openSerialPort(path, baud);
  const [onBytes, onClose] = [(bytes: Uint8Array) => listener.bytes(bytes), () => listener.lost()];
  port.on('data', onBytes).on('close', onClose);
  const set = (dtr: boolean, rts: boolean): Promise<boolean> =>
    new Promise((resolve) => port.set({ dtr, rts }, (error) => resolve(!error)));
  return {
    write: (bytes) => void port.write(bytes),
    setDtr: (asserted) => set(asserted, asserted),
    setRtsAlone: (asserted) => set(false, asserted),
    close: () => closeSerialPort(port.off('data', onBytes).off('close', onClose)),
  };
};
