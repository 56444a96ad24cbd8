// Has the compiler refuse calls that can never succeed. Nothing here exists at run time.
//
// A check is joined to a parameter's type with `&`. It is `unknown`, which changes nothing, unless the types make the
// mistake certain. Whatever is wide, a union with one good member, `any` or still generic is left to the run time.
// The checks are public because the declarations of a program that exports one of our methods must name them.

import type { SerialConsistencyLevel } from '../model/consistency.js';
import type { IsCounterFamily, NamedValueIn } from '../model/family-types.js';

/** A type error that reads as a sentence. */
export interface Refused<Reason extends string> {
  /** Why the call can never succeed. No argument has this property, so the compiler shows the reason. */
  readonly refused: Reason;
}

/** Whether `Given` has members, and all of them are `Wrong`. */
type IsOnly<Given, Wrong> = [Given] extends [never] ? false : [Given] extends [Wrong] ? true : false;

/**
 * In generic code the condition stays open, and nothing can be assigned to an open conditional type. But the compiler
 * takes an element of one to be that of either branch, so there this accepts anything.
 */
type RefuseIf<IsWrong, Reason extends string> = ([IsWrong] extends [true] ? [Refused<Reason>] : [unknown])[0];

/** `Level`, unless it is `ANY`. */
export type ReadLevel<Level> = Level & RefuseIf<IsOnly<Level, 'ANY'>, 'ANY is only for writes'>;

/** `Level`, unless it is a serial one. */
export type WriteLevel<Level> = Level &
  RefuseIf<IsOnly<Level, SerialConsistencyLevel>, 'a serial level is not for writes'>;

/**
 * Always `unknown`. It lets a level through that may be left out: `Level` is inferred from it together with any
 * `undefined`, which an optional property would drop. That breaks its constraint, so it becomes the type of all levels.
 */
export type MayOmit<Level> = [Level] extends [unknown] ? unknown : { consistency: Level };

/** As `MayOmit`, for one level for reads and one for writes. */
export type MayOmitEither<Read, Write> = [Read] extends [unknown]
  ? unknown
  : { consistency: { read: Read; write: Write } };

/** Checks the level in the options of a read. */
export type ReadsAt<Level> = MayOmit<Level> & {
  /** The level for this read. `ANY` is refused, since it is only for writes. */
  consistency?: ReadLevel<Level> | undefined;
};

/** Checks the level in the options of a write. */
export type WritesAt<Level> = MayOmit<Level> & {
  /** The level for this write. `SERIAL` and `LOCAL_SERIAL` are refused, since they are only for reads. */
  consistency?: WriteLevel<Level> | undefined;
};

/** The levels that serve only writes or only reads. */
type OneWayLevel = 'ANY' | SerialConsistencyLevel;

/** Checks the level of an increment. It lies on the name, since a fault in a rest argument takes eight lines to tell. */
export type CountsAt<Level> = RefuseIf<IsOnly<Level, OneWayLevel>, 'counters take neither ANY nor a serial level'>;

/** `Level`, unless rows are copied and it does not serve both reads and writes. */
type CopyLevel<Level, SchemaOnly> = Level &
  RefuseIf<IsOnly<Level, OneWayLevel> | IsOnly<SchemaOnly, false>, 'a copy needs a level for both reads and writes'>;

/** Checks the level of a copy, which reads and writes at it unless it copies no rows. */
export interface CopiesAt<Level, SchemaOnly> {
  /** The level at which the copy reads and writes. */
  consistency?: CopyLevel<Level, SchemaOnly> | undefined;
  /** Whether the copy leaves out all rows. */
  schemaOnly?: SchemaOnly | undefined;
}

// A call on a union of `ColumnFamily`s must pass the checks of every member, though it may reach only one. So a member
// that allows the call has the type parameter `Seen` inferred from the argument, and that lifts the others' refusals.

/** Always `unknown`, but `Seen` is inferred from it unless the call is wrong for this member. */
type Witness<IsWrong, Seen> = ([IsWrong] extends [true] ? [unknown] : [[Seen] extends [unknown] ? unknown : Seen])[0];
/** Whether nothing was inferred for `Seen`. It is `any` while the compiler compares the methods of two families. */
type IsUnseen<Seen> = 0 extends 1 & Seen ? false : unknown extends Seen ? true : false;
/** Whether the call is wrong for this member, and no other member has allowed it. */
type IsWrongForAll<IsWrong, Seen> = [IsWrong] extends [true] ? IsUnseen<Seen> : false;
/** As `RefuseIf`, unless another member of a union allows the call. */
type RefuseAllIf<IsWrong, Seen, Reason extends string> = ([IsWrong] extends [true]
  ? [RefuseIf<IsWrongForAll<IsWrong, Seen>, Reason>]
  : [Witness<IsWrong, Seen>])[0];

/** Whether a family certainly holds counters. */
type IsCounters<F> = IsOnly<IsCounterFamily<F>, true>;
/** Whether a family certainly holds no counters. */
type IsPlain<F> = IsOnly<IsCounterFamily<F>, false>;

/** Checks that a family can take a plain write. */
export type Writable<F, Seen = unknown> = RefuseAllIf<IsCounters<F>, Seen, 'a counter family takes only increments'>;

/** Checks that a family can take an increment. */
export type Incrementable<F, Seen = unknown> = RefuseAllIf<IsPlain<F>, Seen, 'only a counter family takes increments'>;

/** Other objects are not told apart, since a literal's inferred type may be read-only where its column's is not. */
type Alike<Value> = Value extends Date | Uint8Array ? Value : Value extends object ? object : Value;
/** Whether a column that takes `Taken` may take `Value`. */
type MayFit<Value, Taken> = Value extends Taken ? true : [Extract<Taken, Alike<Value>>] extends [never] ? false : true;

/** A condition begins with a column's name, and has the value at `ValueAt`. */
type MayHold<F, Condition, ValueAt extends number> = Condition extends readonly unknown[]
  ? MayFit<Condition[ValueAt], NamedValueIn<F, Condition[0]>>
  : true;

/** Why a condition is refused, or `never`. */
type FindFault<F, Condition, Seen, ValueAt extends number> =
  IsWrongForAll<IsCounters<F>, Seen> extends true
    ? Refused<'counters take no conditions'>
    : IsOnly<MayHold<F, Condition, ValueAt>, false> extends true
      ? Refused<'wrong type for this column'>
      : never;

/** Puts each fault on its value, so that the compiler points there. Only a list that is written out has positions. */
type FindFaults<F, Given, Seen, ValueAt extends number> = {
  [At in keyof Given & `${number}` as [FindFault<F, Given[At], Seen, ValueAt>] extends [never] ? never : At]: Record<
    ValueAt,
    FindFault<F, Given[At], Seen, ValueAt>
  >;
};

/** Lenient in generic code, as `RefuseIf` is. */
type RefuseFaults<Faults> = ([keyof Faults] extends [never] ? [unknown] : [Faults])[0];

/** Always `List`. With a plain `Given & List`, an argument such as `names.map(…)` would lose its contextual type. */
type Capture<Given, List> = [Given] extends [unknown] ? List : Given & List;

// Whether a condition suits a member is known only after inference, so `Seen` cannot tell it. But in a call on a union,
// a type parameter has the default of the first member, so with `First = F` every member knows that one's family. A
// member then refuses only what the first refuses too, and one that allows the call lifts the refusals of all.

/** Whether one of the `Given` conditions certainly has the wrong type for its column. */
type HasFault<F, Given, ValueAt extends number> = [keyof FindFaults<F, Given, never, ValueAt>] extends [never]
  ? false
  : true;

/** Lifts the first member's refusal if this one has none. No other type outweighs the rest of an intersection. */
type Overrule<F, First, Given, ValueAt extends number> = [
  HasFault<First, Given, ValueAt>,
  HasFault<F, Given, ValueAt>,
] extends [true, false]
  ? // oxlint-disable-next-line typescript/no-explicit-any
    any
  : unknown;

/** `List`, with each of the `Given` conditions checked against the type of its own column. */
export type Conditions<F, Given, List, Seen = unknown, First = F, ValueAt extends number = 2> = Capture<Given, List> &
  Witness<IsCounters<F>, Seen> &
  RefuseFaults<FindFaults<F | First, Given, Seen, ValueAt>> &
  Overrule<F, First, Given, ValueAt>;

/** The options of a range or a query, with their `where` checked if they have one. */
export type Filtered<F, Where, Options, Seen = unknown, First = F> = Options & {
  [Field in keyof Options & 'where']?: Conditions<F, Where, NonNullable<Options[Field]>, Seen, First> | undefined;
} & Overrule<F, First, Where, 2>;
