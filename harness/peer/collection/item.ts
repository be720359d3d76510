import { toError } from '../../base/errors.js';
import { checkJson, type Json } from '../../jet/json.js';
import { observer } from './observed.js';

/** A state in a collection, with a value that can be edited and saved. */
export interface CollectionItem<Value = Json> {
  /** The state's place on the bus. */
  readonly path: string;
  /** Assign to it, or change it in place. It follows `fetchedValue` unless it is dirty. */
  value: Value;
  /** What the bus last reported. */
  readonly fetchedValue: Value;
  /** Its rank, in a sorted collection. */
  readonly index: number | undefined;
  /** Whether the state is read-only. */
  readonly fetchOnly: boolean;
  /** It has an edit that the owner has not taken yet. */
  readonly dirty: boolean;
  /** Why the last save failed. */
  readonly error: Error | undefined;
  /** Sets the state to `value`, and settles as `peer.set` does. */
  save(options?: { valueAsResult?: boolean }): Promise<Json>;
  /** Drops the edit and the error. */
  revert(): void;
}

export interface Fetched {
  readonly value: Json;
  readonly index?: number;
  readonly fetchOnly?: boolean;
}

/** What an item needs of its collection. */
export interface SlotOwner {
  set(path: string, value: Json, options?: { valueAsResult?: boolean }): Promise<Json>;
  savesItself(): boolean;
  /** A change that this side made. */
  changed(): void;
}

/** An item, and the handles that only its collection has. */
export interface Slot {
  readonly item: CollectionItem;
  update(fetched: Fetched): void;
  autoSave(): void;
}

function copyOf(value: Json): Json {
  return JSON.parse(JSON.stringify(value)) as Json;
}

/** Built from closures, since the proxies of a UI framework cannot reach a class's private fields. */
export function createSlot(path: string, first: Fetched, shelf: SlotOwner): Slot {
  let fetched = first;
  let local = copyOf(first.value);
  let dirty = false;
  let error: Error | undefined;
  /** Counts edits and reverts, so that a save can tell whether it has been overtaken. */
  let version = 0;
  let isAutoSaving = false;

  const edited = (): void => {
    version++;
    dirty = true;
    shelf.changed();
    autoSave();
  };
  const observe = observer(edited);

  async function save(options?: { valueAsResult?: boolean }): Promise<Json> {
    const before = { version, fetched };
    try {
      const result = await shelf.set(path, copyOf(local), options);
      error = undefined;
      if (version === before.version) {
        dirty = false;
        // The owner's change, which may hold an adjusted value, can come on either side of its answer.
        if (fetched !== before.fetched) follow();
      }
      return result;
    } catch (thrown) {
      if (version === before.version) error = toError(thrown);
      throw thrown;
    } finally {
      shelf.changed();
    }
  }

  /** One save at a time, of the latest value. The edits of one turn make one save. */
  function autoSave(): void {
    if (isAutoSaving) return;
    isAutoSaving = true;
    void Promise.resolve().then(async () => {
      for (let tried; dirty && tried !== version && shelf.savesItself();) {
        tried = version;
        // The failure is kept as the item's `error`.
        await save().catch(() => undefined);
      }
      isAutoSaving = false;
    });
  }

  /** An equal value is kept, so that references into it stay live. */
  function follow(): void {
    if (JSON.stringify(local) !== JSON.stringify(fetched.value)) local = copyOf(fetched.value);
  }

  const item: CollectionItem = {
    path,
    get value() {
      return observe(local);
    },
    set value(value) {
      checkJson(value, `The value for "${path}"`);
      local = copyOf(value);
      edited();
    },
    get fetchedValue() {
      return fetched.value;
    },
    get index() {
      return fetched.index;
    },
    get fetchOnly() {
      return first.fetchOnly ?? false;
    },
    get dirty() {
      return dirty;
    },
    get error() {
      return error;
    },
    save,
    revert() {
      version++;
      dirty = false;
      error = undefined;
      local = copyOf(fetched.value);
      shelf.changed();
    },
  };

  return {
    item,
    autoSave,
    update(news) {
      if (news === fetched) return;
      fetched = news;
      if (!dirty) follow();
    },
  };
}
