/**
 * What a peer must know to tell a daemon that the scenario has killed from one that has hung up on it.
 * @internal
 */
export class DaemonState {
  running = true;
  kills = 0;
}
