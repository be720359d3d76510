import { Emitter } from '../../base/emitter.js';

/** Resolves when all that runs on microtasks, as an in-process daemon does, has come to rest. */
export const turn = () => new Promise((resolve) => setImmediate(resolve));

/** A transport to an in-process daemon that can be unplugged, or go silent without either side being told. */
export class BreakableTransport extends Emitter {
  /** What was sent, whether or not it arrived. */
  methods = [];
  attempts = 0;
  rewrite = (message) => message;
  #inner;
  #state = 'disconnected';
  #isMute = false;
  #isUnplugged = false;

  constructor(public daemon) {
    super();
  }

  mute() {
    this.#isMute = true;
    return this;
  }

  unplug() {
    this.#isUnplugged = true;
    this.#end(new Error('unplugged'));
  }

  mend() {
    this.#isMute = this.#isUnplugged = false;
  }

  state() {
    return this.#state;
  }

  connect() {
    this.attempts++;
    this.#state = 'connecting';
    if (this.#isUnplugged) return this.#end(new Error('unplugged'));
    const inner = (this.#inner = this.daemon.connect());
    const whileCurrent = (action) => (data) => inner === this.#inner && action(data);
    const connected = () => {
      this.#state = 'connected';
      this.emit('connect');
    };
    const message = (text) => this.#isMute || this.emit('message', text);
    inner.on('connect', whileCurrent(connected)).on('message', whileCurrent(message));
    inner.on('disconnect', whileCurrent(this.#end));
    inner.connect();
  }

  send(text) {
    const message = JSON.parse(text);
    this.methods.push(message.method);
    if (!this.#isMute && this.#inner.state() === 'connected') this.#inner.send(JSON.stringify(this.rewrite(message)));
  }

  disconnect() {
    this.#end();
  }

  #end = (error) => {
    const inner = this.#inner;
    const hangUp = () => inner?.state() === 'connected' && inner.disconnect();
    // The daemon does not hear the end of a silent connection until `hangUpAtDaemon`.
    if (this.#isMute) this.hangUpAtDaemon = hangUp;
    else hangUp();
    this.#inner = undefined;
    this.#state = 'disconnected';
    queueMicrotask(() => this.emit('disconnect', error));
  };
}
