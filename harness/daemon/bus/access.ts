/** The groups that a user is in, for each action. */
export type Groups = {
  /** It may see the elements that name one of these in their `fetchGroups`. */
  fetchGroups?: string[];
  /** It may set the states that name one of these in their `setGroups`. */
  setGroups?: string[];
  /** It may call the methods that name one of these in their `callGroups`. */
  callGroups?: string[];
};

export type Login = { groups: Groups | undefined } | 'invalidUser' | 'invalidPassword';

export type Action = 'fetch' | 'set' | 'call';

/** Who may do something: anyone, whoever has logged in, or whoever is in one of these groups. */
export type Audience = 'anyone' | 'users' | readonly string[];

/** An element's audience for each action. */
export type Access = Readonly<Record<Action, Audience>>;

export const OPEN: Access = { fetch: 'anyone', set: 'anyone', call: 'anyone' };

const GROUPS_FOR = { fetch: 'fetchGroups', set: 'setGroups', call: 'callGroups' } as const;

/** `groups` is undefined for one who has not logged in. */
export function isAllowed(action: Action, access: Access, groups: Groups | undefined): boolean {
  const audience = access[action];
  if (audience === 'anyone') return true;
  if (!groups) return false;
  return audience === 'users' || (groups[GROUPS_FOR[action]] ?? []).some((group) => audience.includes(group));
}
