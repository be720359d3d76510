import { expect } from 'chai';
import { UsageError } from '../../../base/errors.js';
import { withEnv } from '../../../config/testing/scratch.js';
import { findLocation } from './location.js';
import { listUsbPorts } from './usb-ports.js';
import { usbTree } from '../testing/usb-tree.js';

describe('ports on USB', () => {
  const tree = usbTree();
  const find = (address) => findLocation({ id: 'left', address }, tree.roots);
  before(() => {
    tree.plug('ttyACM0', '/dev/null', { path: '1-1.1', id: '2341:0043', serial: '7501' });
    tree.plug('ttyUSB0', '/dev/zero', { path: '1-1.2' });
    tree.plug('ttyUSB1', '/dev/full', { path: '1-1.3' });
    tree.plug('ttyUSB2', '/dev/random', { path: '1-2', id: '0403:6010', serial: 'A5' });
    tree.plug('ttyUSB3', '/dev/urandom', { path: '1-2', id: '0403:6010', serial: 'A5', number: 1 });
  });

  it('are listed from sysfs, with no udevadm to be had', async () => {
    const ports = await withEnv({ ...tree.env, PATH: '' }, () => listUsbPorts());
    expect(ports.map((each) => [each.port.split('/').at(-1), each.id, each.serial, each.path, each.interface])).to.eql([
      ['ttyACM0', '2341:0043', '7501', '1-1.1', 0],
      ['ttyUSB0', '1a86:7523', undefined, '1-1.2', 0],
      ['ttyUSB1', '1a86:7523', undefined, '1-1.3', 0],
      ['ttyUSB2', '0403:6010', 'A5', '1-2', 0],
      ['ttyUSB3', '0403:6010', 'A5', '1-2', 1],
    ]);
    expect(listUsbPorts({ sysfs: '/nowhere', dev: '/nowhere' })).to.be.empty;
  });

  it('are found by serial number, by path or by interface, and only if all that is given matches', () => {
    expect(find({ usb: { serial: '7501' } }).port).to.equal('/dev/null');
    expect(find({ usb: { id: '1a86:7523', path: '1-1.3' } }).port).to.equal('/dev/full');
    expect(find({ usb: { serial: 'A5', interface: 1 } }).port).to.equal('/dev/urandom');
    expect(find({ usb: { serial: '7501', path: '1-1.2' } })).to.be.undefined;
  });

  it('are refused when several match, with what would tell them apart', () => {
    const clones = () => find({ usb: { id: '1a86:7523' } });
    expect(clones).to.throw(UsageError, /"left" is ambiguous.*"path".*\n.*ttyUSB0.*"1-1.2".*\n.*ttyUSB1.*"1-1.3"/);
    expect(() => find({ usb: { serial: 'A5' } })).to.throw(UsageError, /the "interface" of/);
  });

  it('have one lock, however they are named', () => {
    expect(find({ port: '/dev/zero' }).key).to.equal(find({ usb: { path: '1-1.2' } }).key);
    expect(find({ port: '/dev/zero' }).key).not.to.equal(find({ port: '/dev/full' }).key);
  });
});
