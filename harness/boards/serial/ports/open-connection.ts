import { parseRemote } from '../../../config/remote-port.js';
import { closeSerialPort, openSerialPort } from '../../../link/transports/serial-port.js';
import { openRemoteConnection } from './remote-connection.js';
import type { OpenConnection } from './connection.js';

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
