import { expect } from 'chai';
import { execa } from 'execa';
import { once } from 'node:events';
import { constants, readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { SerialPort } from 'serialport';
import { UsageError } from '../../base/errors.js';
import { packagePath } from '../../base/package.js';
import { failureOf } from '../../config/testing/scratch.js';
import { boardrig } from '../../rig/testing/suites.js';
import { imageOf, plugIn, project, unplugAll } from './testing/virtual-boards.js';

/** Opens the port, sends `reply` once the board has spoken, and collects what comes until `enough` says so. */
async function listen(path, baudRate, enough, reply = '') {
  const port = new SerialPort({ path, baudRate });
  let text = '';
  await new Promise((resolve, reject) => {
    port.on('error', reject).on('data', (bytes) => {
      if (text === '') port.write(reply);
      if (enough((text += bytes.toString('latin1')))) resolve(text);
    });
  });
  await new Promise((resolve) => port.close(resolve));
  return text;
}

describe('a virtual board', () => {
  afterEach(unplugAll);

  for (const id of ['nano-old', 'pro-mini-8mhz', 'mega2560']) {
    it(`is flashed by avrdude through the real bootloader of a ${id}, and then runs the sketch`, async () => {
      const { mcu, upload } = project.device(id);
      const [board, { hex }] = await Promise.all([plugIn(id), imageOf('shell', id)]);
      const args = ['-p', mcu, '-c', upload.protocol, '-b', `${upload.baud}`, '-P', board.path, '-D'];
      const { stderr } = await execa('avrdude', [...args, '-U', `flash:w:${hex}:i`]);
      expect(stderr).to.include('verified');
      expect(await listen(board.path, 9600, (text) => text.endsWith('\n> '), 'a')).to.equal('> A1 reads 0\r\n> ');
    });
  }

  it('is reset each time that its port is opened', async () => {
    const board = await plugIn('uno', 'shell');
    const levels = [];
    board.on('pin', (port, level) => port === 'PB5' && levels.push(level));
    await listen(board.path, 9600, (text) => text === '> > ', 't');
    await listen(board.path, 9600, (text) => text.endsWith('\n> '), '?');
    expect(levels).to.deep.equal([true, false]);
  });

  it('garbles bytes at the wrong baud rate', async () => {
    const { path } = await plugIn('uno', 'lamp');
    expect(await listen(path, 57600, (text) => text.length > 20)).not.to.include('lamp');
    expect(await listen(path, 115200, (text) => text.includes('ready'))).to.include('[INFO] lamp is up');
  });

  it('does not start before a slow host has set the rate', async () => {
    const { path } = await plugIn('uno', 'lamp');
    const handle = await open(path, constants.O_RDWR | constants.O_NOCTTY);
    try {
      // Starting another program takes many times as long as the sketch needs for its first line.
      await execa('stty', ['-F', path, '115200']);
      let text = '';
      while (text.length < 20) {
        const { buffer, bytesRead } = await handle.read();
        text += buffer.toString('latin1', 0, bytesRead);
      }
      expect(text).to.include('[INFO] lamp is up');
    } finally {
      await handle.close();
    }
  });

  it('refuses a bootloader that runs past the end of the flash, and a board with nothing to run', async () => {
    const tooLong = plugIn('uno', 'shell', { mcu: 'atmega168', bootloader: project.device('nano-old').bootloader });
    expect(await failureOf(UsageError, tooLong)).to.match(/does not fit the atmega168: its \d+ bytes at 0x7800/);
    expect(await failureOf(UsageError, plugIn('uno'))).to.include('needs firmware');
  });

  it('is started by boardrig emulate, and lets avr-gdb attach on loopback alone', async () => {
    const emulate = boardrig(packagePath(), ['emulate', 'shell', '--gdb', '0']);
    try {
      const line = String(await once(emulate.stdout, 'data'));
      const [, port] = /^uno on \/dev\/pts\/\d+ gdb 127\.0\.0\.1:(\d+)\n$/.exec(line);
      const hexPort = Number(port).toString(16).toUpperCase().padStart(4, '0');
      expect(readFileSync('/proc/net/tcp', 'utf8')).to.include(`0100007F:${hexPort} 00000000:0000 0A`);
      const { elf } = await imageOf('shell', 'uno');
      const script = [`target remote 127.0.0.1:${port}`, 'break __vector_16', 'continue'].flatMap((step) => [
        '-ex',
        step,
      ]);
      expect((await execa('avr-gdb', ['-batch', ...script, elf])).stdout).to.match(/Breakpoint 1, .*__vector_16/);
    } finally {
      emulate.kill();
      await emulate;
    }
  });
});
