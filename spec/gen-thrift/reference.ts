// An independent codec: the thrift package's TBinaryProtocol, steered at run time by the parsed IDL.
// Here a struct is a plain object, and every map an array of pairs.

import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import thrift from 'thrift';
import * as bindings from '../../gen-thrift/index.js';
import { capitalise } from '../../tools/generator/notation.js';
import { parseIdl } from '../../tools/generator/idl.js';

const { Type } = thrift.Thrift;

export const idl = parseIdl(readFileSync(new URL('../../cassandra.thrift', import.meta.url), 'utf8'));

const definitionOf = (name) => [...idl.structs, ...idl.exceptions, ...idl.enums].find((each) => each.name === name);

const ACCESSORS = { bool: 'Bool', i32: 'I32', enum: 'I32', double: 'Double', string: 'String', binary: 'Binary' };

function wireType({ kind }) {
  return Type[{ enum: 'I32', binary: 'STRING' }[kind] ?? kind.toUpperCase()];
}

function write(protocol, type, value) {
  if (type.kind === 'struct') writeFields(protocol, definitionOf(type.name).fields, value);
  else if (type.kind === 'i64') protocol.writeI64(new thrift.Int64(BigInt.asUintN(64, value).toString(16)));
  else if (type.kind === 'list') {
    protocol.writeListBegin(wireType(type.of), value.length);
    for (const element of value) write(protocol, type.of, element);
  } else if (type.kind === 'map') {
    protocol.writeMapBegin(wireType(type.key), wireType(type.value), value.length);
    for (const [key, entry] of value) {
      write(protocol, type.key, key);
      write(protocol, type.value, entry);
    }
  } else protocol[`write${ACCESSORS[type.kind]}`](value);
}

function writeFields(protocol, fields, value) {
  for (const { id, name, type } of fields.filter((field) => value[field.name] !== undefined)) {
    protocol.writeFieldBegin(name, wireType(type), id);
    write(protocol, type, value[name]);
  }
  protocol.writeFieldStop();
}

export function referenceBytes(fields, value) {
  let bytes;
  const transport = new thrift.TBufferedTransport(undefined, (flushed) => (bytes = flushed));
  writeFields(new thrift.TBinaryProtocol(transport), fields, value);
  transport.flush();
  return bytes;
}

function read(protocol, type) {
  if (type.kind === 'struct') return readFields(protocol, definitionOf(type.name).fields);
  if (type.kind === 'i64') return protocol.readI64().toBuffer().readBigInt64BE();
  if (type.kind === 'list') return Array.from({ length: protocol.readListBegin().size }, () => read(protocol, type.of));
  if (type.kind !== 'map') return protocol[`read${ACCESSORS[type.kind]}`]();
  const readPair = () => [read(protocol, type.key), read(protocol, type.value)];
  return Array.from({ length: protocol.readMapBegin().size }, readPair);
}

function readFields(protocol, fields) {
  const struct = {};
  for (let header; (header = protocol.readFieldBegin()).ftype !== Type.STOP; ) {
    const { name, type } = fields.find(({ id }) => id === header.fid);
    if (header.ftype !== wireType(type)) throw new Error(`${name} has the wrong type`);
    struct[name] = read(protocol, type);
  }
  return struct;
}

/** The other way. A field that was not sent is missing, whatever its default. */
export function referenceValue(fields, bytes: Buffer): any {
  return readFields(new thrift.TBinaryProtocol(new thrift.TFramedTransport(bytes)), fields);
}

const SCALARS = {
  bool: fc.boolean(),
  i32: fc.integer(),
  i64: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  // The reference writes -0 as 0, and is not exact on the tiniest numbers.
  double: fc.double({ noNaN: true }).map((value) => (Math.abs(value) > 1e-300 ? value : 0)),
  string: fc.oneof(fc.string({ maxLength: 40 }), fc.string({ unit: 'grapheme', maxLength: 40 })),
  binary: fc.uint8Array({ maxLength: 30, size: 'max' }).map((bytes) => Buffer.from(bytes)),
};

function arbitrary(type) {
  if (type.kind === 'enum') return fc.constantFrom(...definitionOf(type.name).members.map(([, value]) => value));
  if (type.kind === 'struct') return arbitraryFields(definitionOf(type.name));
  if (type.kind === 'list') return fc.array(arbitrary(type.of), { maxLength: 3 });
  if (type.kind !== 'map') return SCALARS[type.kind];
  const pair = fc.tuple(arbitrary(type.key), arbitrary(type.value));
  return fc.uniqueArray(pair, { maxLength: 3, selector: ([key]) => key.toString('hex') });
}

export function arbitraryFields({ fields, decode }) {
  const record = (some, required) =>
    fc.record(Object.fromEntries(some.map(({ name, type }) => [name, arbitrary(type)])), {
      requiredKeys: required.map(({ name }) => name),
    });
  if (decode === 'oneOf') return fc.oneof(...fields.map((field) => record([field], [field])));
  return record(
    fields,
    fields.filter(({ required }) => required),
  );
}

/** A reference value in the form that the generated writers take. */
function asWritten(type, value) {
  if (value === undefined) return undefined;
  if (type.kind === 'struct') return fieldsAsWritten(definitionOf(type.name).fields, value);
  if (type.kind === 'list') return value.map((element) => asWritten(type.of, element));
  if (type.kind !== 'map') return value;
  const pairs = value.map(([key, entry]) => [key, asWritten(type.value, entry)]);
  return type.key.kind === 'binary' ? pairs : new Map(pairs);
}

/** The same for a field that writes its own elements, which it does with the generated functions alone. */
function asElements(name, type, value, level = 1) {
  const writeElement = (writer, element) => {
    if (type.kind === 'list') return bindings[`write${type.of.name}`](writer, asWritten(type.of, element));
    const [key, entry] = element;
    bindings[`begin${capitalise(name)}Entry${level === 1 ? '' : level}`](writer, key, entry.length);
    return asElements(name, type.value, entry, level + 1).writeTo(writer);
  };
  return { length: value.length, writeTo: (writer) => value.forEach((element) => writeElement(writer, element)) };
}

export function fieldsAsWritten(fields, value) {
  const written = ({ name, type, encode }) =>
    encode === 'direct' ? asElements(name, type, value[name]) : asWritten(type, value[name]);
  return Object.fromEntries(fields.map((field) => [field.name, written(field)]));
}

function defaultOf({ fallback }) {
  return fallback === undefined ? undefined : JSON.parse(fallback.split(' as ')[0]);
}

/** Calls `compare` with each scalar that was read and the one that was sent. */
export function compareRead(type, read, sent, compare) {
  if (sent === undefined || read === undefined) compare(read, sent);
  else if (type.kind === 'struct') compareStruct(definitionOf(type.name), read, sent, compare);
  else if (type.kind === 'list') {
    compare(read.length, sent.length);
    sent.forEach((element, index) => compareRead(type.of, read.at(index), element, compare));
  } else if (type.kind === 'map') {
    compare(read instanceof Map, type.key.kind !== 'binary');
    const pairs = [...read];
    compare(pairs.length, sent.length);
    sent.forEach(([key, entry], index) => {
      compare(pairs[index][0], key);
      compareRead(type.value, pairs[index][1], entry, compare);
    });
  } else compare(read, sent);
}

function compareStruct({ fields, decode }, read, sent, compare) {
  for (const field of fields) {
    const { name, type } = field;
    if (decode === 'oneOf') {
      if (name in sent) compareRead(type, read, sent[name], compare);
    } else if (field.decode === 'bytes') compare(read[name].readBigInt64BE(), sent[name]);
    else if (name === 'value' && read.hasValue === false) compare(undefined, sent[name]);
    else compareRead(type, read[name], sent[name] ?? defaultOf(field), compare);
  }
}
