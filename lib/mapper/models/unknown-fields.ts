// Keeps the fields that another client has added to a user type when a model without them changes a value.
// An object that was read carries them itself, but a copy of it does not, so they are taken from the stored bytes.

import { type AnyType, types } from '../../index.js';
import { containsUserType, getPartTypes, unwrap } from './type-parts.js';

/** An element of a collection, tuple or user type, as bytes. */
type Element = Buffer | null;

const COUNT_SIZE = 4;

/** Thrown inside this module where changed elements cannot be matched with the stored ones. */
class UnmatchedElements extends Error {}

/** Splits length-prefixed elements. Malformed bytes give those elements that come before the damage. */
function splitElements(bytes: Buffer, start: number): Element[] {
  const elements: Element[] = [];
  for (let at = start; at + 4 <= bytes.length; ) {
    const length = bytes.readInt32BE(at);
    at += 4;
    if (at + length > bytes.length) break;
    elements.push(length < 0 ? null : bytes.subarray(at, (at += length)));
  }
  return elements;
}

function joinElements(head: Buffer, elements: readonly Element[]): Buffer {
  const pieces = elements.flatMap((element) => {
    const length = Buffer.allocUnsafe(4);
    length.writeInt32BE(element?.length ?? -1);
    return element === null ? [length] : [length, element];
  });
  return Buffer.concat([head, ...pieces]);
}

/** A value taken apart. `typeAt` is `undefined` for a field that the type does not have. */
interface Container {
  readonly isCollection: boolean;
  readonly elements: Element[];
  typeAt(index: number): AnyType | undefined;
  join(elements: readonly Element[]): Buffer;
}

/** Elements that hold user types vary in size, and so are framed as blobs are. */
function openVector(of: AnyType, length: number, bytes: Buffer): Container | undefined {
  const blobs = types.vector(types.bytes, length);
  const join = (elements: readonly Element[]) => blobs.encode(elements as Buffer[]);
  try {
    return { isCollection: true, elements: blobs.decode(bytes), typeAt: () => of, join };
  } catch {
    return undefined;
  }
}

/** `undefined` for a value that cannot hold unknown fields. */
function openContainer(type: AnyType, bytes: Element): Container | undefined {
  const { shape } = unwrap(type);
  const { kind } = shape;
  if (!bytes?.length || kind === 'composite' || !containsUserType(type)) return undefined;
  if (shape.kind === 'vector') return openVector(shape.of, shape.length, bytes);
  const parts = getPartTypes(type);
  const isCollection = kind !== 'udt' && kind !== 'tuple';
  const head = bytes.subarray(0, isCollection ? COUNT_SIZE : 0);
  const typeAt = (index: number) => parts[isCollection ? index % parts.length : index];
  const join = (elements: readonly Element[]) => joinElements(head, elements);
  return { isCollection, elements: splitElements(bytes, head.length), typeAt, join };
}

/** The unknown fields anywhere in a value, null ones included. */
function listUnknownFields(type: AnyType, bytes: Element): Element[] {
  const container = openContainer(type, bytes);
  return (container?.elements ?? []).flatMap((element, index) => {
    const part = container!.typeAt(index);
    return part ? listUnknownFields(part, element) : [element];
  });
}

/** Text that is equal for two values if their known fields are. A missing field counts as null. */
function identifyKnownFields(type: AnyType, bytes: Element): string {
  const container = openContainer(type, bytes);
  if (container === undefined) return bytes?.toString('hex') ?? 'null';
  const length = container.isCollection ? container.elements.length : getPartTypes(type).length;
  const identify = (index: number) => identifyKnownFields(container.typeAt(index)!, container.elements[index] ?? null);
  return `(${Array.from({ length }, (_, index) => identify(index)).join()})`;
}

function mergeFields(type: AnyType, stored: readonly Element[], changed: readonly Element[]): Element[] {
  const parts = getPartTypes(type);
  const known = parts.map((part, index) => merge(part, stored[index] ?? null, changed[index] ?? null));
  return [...known, ...(changed.length > parts.length ? changed : stored).slice(parts.length)];
}

/** Pairs each entry of a collection with a stored one: by its key in a map, and by its known fields elsewhere. */
function mergeEntries(type: AnyType, stored: readonly Element[], changed: readonly Element[]): Element[] {
  const parts = getPartTypes(type);
  const toEntries = (elements: readonly Element[]) =>
    Array.from({ length: Math.floor(elements.length / parts.length) }, (_, index) =>
      elements.slice(index * parts.length, (index + 1) * parts.length),
    );
  const unknownIn = (entry: Element[]) => entry.flatMap((element, at) => listUnknownFields(parts[at]!, element));
  const holdsUnknownData = (entry: Element[]) => unknownIn(entry).some((field) => field !== null);

  const unpaired = new Map<string, Element[][]>();
  for (const entry of toEntries(stored)) {
    const id = identifyKnownFields(parts[0]!, entry[0]!);
    if (unpaired.get(id)?.push(entry) === undefined) unpaired.set(id, [entry]);
  }
  const entries = toEntries(changed);
  const partners = new Map<Element[], Element[]>();
  // Entries that are the same in every byte pair first, since several may be equal in their known fields.
  for (const mustBeEqual of [true, false]) {
    for (const entry of entries.filter((each) => !partners.has(each))) {
      const candidates = unpaired.get(identifyKnownFields(parts[0]!, entry[0]!)) ?? [];
      const at = candidates.findIndex(([first]) => !mustBeEqual || first?.equals(entry[0]!));
      if (at >= 0) partners.set(entry, candidates.splice(at, 1)[0]!);
    }
  }

  // An entry that was changed in place still carries its unknown fields. One without any may be a changed copy.
  const added = entries.filter((entry) => !partners.has(entry));
  const removed = [...unpaired.values()].flat();
  const losesData = removed.filter(holdsUnknownData).length > added.filter(holdsUnknownData).length;
  if (losesData && added.some((entry) => unknownIn(entry).length === 0)) throw new UnmatchedElements();
  return entries.flatMap((entry) =>
    entry.map((element, at) => merge(parts[at]!, partners.get(entry)?.[at] ?? null, element)),
  );
}

function merge(type: AnyType, stored: Element, changed: Element): Element {
  const [before, after] = [openContainer(type, stored), openContainer(type, changed)];
  if (before === undefined || after === undefined) return changed;
  const mergeElements = after.isCollection ? mergeEntries : mergeFields;
  return after.join(mergeElements(type, before.elements, after.elements));
}

/**
 * Returns `changed` with the unknown fields of `stored`. Returns `undefined` if elements that had some were replaced in
 * a collection, so that nothing tells which new element they belong to.
 */
export function keepUnknownFields(type: AnyType, stored: Buffer, changed: Buffer): Buffer | undefined {
  if (listUnknownFields(type, stored).length === 0) return changed;
  try {
    return merge(type, stored, changed)!;
  } catch (error) {
    if (error instanceof UnmatchedElements) return undefined;
    throw error;
  }
}
