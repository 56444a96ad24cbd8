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

/** Whether a level is certainly a `Wrong` one. Without `strictNullChecks` none is, since any may be `undefined`. */
type IsLevel<Level, Wrong> = undefined extends Wrong ? false : unknown extends Level ? false : IsOnly<Level, Wrong>;

/**
 * In generic code the condition stays open, and nothing can be assigned to an open conditional type. But the compiler
 * takes an element of one to be that of either branch, so there this accepts anything.
 */
type RefuseIf<IsWrong, Reason extends string> = ([IsWrong] extends [true] ? [Refused<Reason>] : [unknown])[0];

/** Checks the level of a read. */
type Reads<Level> = RefuseIf<IsLevel<Level, 'ANY'>, 'ANY is only for writes'>;
/** Checks the level of a write. */
type Writes<Level> = RefuseIf<IsLevel<Level, SerialConsistencyLevel>, 'a serial level is not for writes'>;

/** `Level`, unless it is `ANY`. */
export type ReadLevel<Level> = Level & Reads<Level>;
/** `Level`, unless it is a serial one. */
export type WriteLevel<Level> = Level & Writes<Level>;

/** What `Given` has under `Field`, which is `undefined` for each member of a union that leaves it out. */
type FieldOf<Given, Field extends string> = unknown extends Given
  ? unknown
  : Given extends unknown
    ? Field extends keyof Given
      ? Given[Field]
      : undefined
    : never;
/** The level in the `Given` options. */
type LevelIn<Given> = FieldOf<Given, 'consistency'>;

/** Always `unknown`, but the compiler infers from `Pattern`. */
type InferFrom<Given, Pattern> = [Given] extends [unknown] ? unknown : Pattern;

/**
 * Always `unknown`, but `Given` is inferred as the whole options. From a union of unrelated objects the compiler would
 * pick the first, unless it can fall back on the type of a parameter. So `isPrototypeOf` offers it `Object`, which has
 * no level. A bare `Given` would rank below that, whereas one in a union ranks the same.
 */
export type InferOptions<Given> = InferFrom<Given, Given | undefined> &
  InferFrom<Given, { isPrototypeOf: (other: Given) => boolean }>;

/** Checks the level in the `Given` options of a read. */
export type ReadsAt<Given> = InferOptions<Given> & {
  /** The level for this read. `ANY` is refused, since it is only for writes. */
  consistency?: Reads<LevelIn<Given>> | undefined;
};

/** Checks the level in the `Given` options of a write. */
export type WritesAt<Given> = InferOptions<Given> & {
  /** The level for this write. `SERIAL` and `LOCAL_SERIAL` are refused, since they are only for reads. */
  consistency?: Writes<LevelIn<Given>> | undefined;
};

/** Checks the level for reads in the `Given` options of a family or a repository. */
export type DefaultRead<Given> = Reads<FieldOf<LevelIn<Given>, 'read'>>;
/** Checks the level for writes in the `Given` options of a family or a repository. */
export type DefaultWrite<Given> = Writes<FieldOf<LevelIn<Given>, 'write'>>;

/** The levels that serve only writes or only reads. */
type OneWayLevel = 'ANY' | SerialConsistencyLevel;

/** Checks the level of an increment. It lies on the name, since a fault in a rest argument takes eight lines to tell. */
export type CountsAt<Given> = RefuseIf<
  IsLevel<LevelIn<Given>, OneWayLevel>,
  'counters take neither ANY nor a serial level'
>;

/** `Level`, unless rows are copied and it does not serve both reads and writes. */
type CopyLevel<Level, SchemaOnly> = Level &
  RefuseIf<IsLevel<Level, OneWayLevel> | IsOnly<SchemaOnly, false>, 'a copy needs a level for both reads and writes'>;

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

/** A condition is a column's name, an operator and a value. */
type MayHold<F, Condition> = Condition extends readonly unknown[]
  ? MayFit<Condition[2], NamedValueIn<F, Condition[0]>>
  : true;

/** Why a condition is refused, or `never`. */
type FindFault<F, Condition, Seen, Typed> =
  IsWrongForAll<IsCounters<F>, Seen> extends true
    ? Refused<'counters take no conditions'>
    : IsOnly<MayHold<Typed, Condition>, false> extends true
      ? Refused<'wrong type for this column'>
      : never;

/** Puts each fault on its value, so that the compiler points there. Only a list that is written out has positions. */
type FindFaults<F, Given, Seen, Typed> = {
  [At in keyof Given & `${number}` as [FindFault<F, Given[At], Seen, Typed>] extends [never] ? never : At]: Record<
    2,
    FindFault<F, Given[At], Seen, Typed>
  >;
};

/** Lenient in generic code, as `RefuseIf` is. */
type RefuseFaults<Faults> = ([keyof Faults] extends [never] ? [unknown] : [Faults])[0];

/** Always `List`. With a plain `Given & List`, an argument such as `names.map(…)` would lose its contextual type. */
type Capture<Given, List> = [Given] extends [unknown] ? List : Given & List;

// Whether a value suits its column is known only after inference, so `Seen` cannot tell it, and one member of a union
// would refuse what another allows. The methods of a `ColumnFamily` therefore give `string` as `Typed`: a family that
// is known only by name, whose columns take anything.

/** `List`, unless `F` holds counters or one of the `Given` conditions has the wrong type for its column in `Typed`. */
export type Conditions<F, Given, List, Seen = unknown, Typed = F> = Capture<Given, List> &
  Witness<IsCounters<F>, Seen> &
  RefuseFaults<FindFaults<F, Given, Seen, Typed>>;

/** The options of a range or a query, with their `where` checked if they have one. */
export type Filtered<F, Where, Options, Seen = unknown, Typed = F> = Options &
  ('where' extends keyof Options
    ? {
        /** The conditions that a row must meet. */
        where?: Conditions<F, Where, NonNullable<Options['where']>, Seen, Typed> | undefined;
      }
    : unknown);
