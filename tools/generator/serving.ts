// The server's side of the bindings: it reads each method's arguments, and writes its result or exception.

import type { Field, Idl, IdlType, ServiceMethod, Struct } from './idl.js';
import { properties, scriptType, structsIn } from './notation.js';
import { structReader } from './reading.js';
import { structWriter, writeFields } from './writing.js';

/**
 * A client's readers hide what a server must know: how many fields of a `oneOf` are set, and whether a field with a
 * default was sent. Each struct that they read in such a way has a plain twin here, named with this prefix.
 */
const PLAIN = 'Plain';

function findTwinned({ structs }: Idl): ReadonlySet<string> {
  const names = new Set<string>();
  const needsTwin = ({ type, required, fallback }: Field) =>
    (!required && fallback !== undefined) || structsIn(type).some((inner) => names.has(inner));
  for (const { name, fields, decode } of structs) if (decode || fields.some(needsTwin)) names.add(name);
  return names;
}

function toPlainType(type: IdlType, twinned: ReadonlySet<string>): IdlType {
  if (type.kind === 'list') return { kind: 'list', of: toPlainType(type.of, twinned) };
  if (type.kind === 'map') return { ...type, value: toPlainType(type.value, twinned) };
  return type.kind === 'struct' && twinned.has(type.name) ? { kind: 'struct', name: PLAIN + type.name } : type;
}

function toPlainFields(fields: readonly Field[], twinned: ReadonlySet<string>): Field[] {
  return fields.map((field) => ({ ...field, type: toPlainType(field.type, twinned), encode: undefined }));
}

/** The structs that some method's arguments hold, however deep. */
function findRequestStructs(idl: Idl, methods: readonly ServiceMethod[]): Struct[] {
  const names = new Set(methods.flatMap(({ args }) => args.flatMap(({ type }) => structsIn(type))));
  for (const { name, fields } of idl.structs.toReversed()) {
    if (names.has(name)) for (const inner of fields.flatMap(({ type }) => structsIn(type))) names.add(inner);
  }
  return idl.structs.filter(({ name }) => names.has(name));
}

function declarePlainStruct(struct: Struct, twinned: ReadonlySet<string>): string {
  const fields = toPlainFields(struct.fields, twinned).map((field) => ({ ...field, fallback: undefined }));
  const plain = { ...struct, name: PLAIN + struct.name, fields };
  return `/** A \`${struct.name}\` of a request, with every field as the client sent it. */
    export interface ${plain.name} {\n${properties(plain.fields)}\n}

    ${structReader(plain, plain.name).replaceAll(`missing('${PLAIN}`, "missing('")}`;
}

/** An argument with a default is never missing. */
function toServedArgs({ args }: ServiceMethod, twinned: ReadonlySet<string>): Field[] {
  return toPlainFields(args, twinned).map((field) => ({ ...field, required: field.fallback === undefined }));
}

function declareServedMethod(method: ServiceMethod, twinned: ReadonlySet<string>): string {
  const { name, success, throws } = method;
  const reader = structReader({ name, doc: '', fields: toServedArgs(method, twinned) }, '', (args) => args || '{}');
  const exceptions = throws.map(({ id, type }) => {
    const exception = scriptType(type);
    return `if (exception instanceof ${exception}) write${exception}(writer.field(STRUCT, ${id}), exception);\nelse `;
  });
  return `${name}: {
      readArgs(reader) ${reader.slice(reader.indexOf('{'))},
      writeResult(writer${success ? ', success' : ''}) {
        ${writeFields(success ? [success] : [], 'result').replaceAll('result.success', 'success')}
      },
      ${
        throws.length === 0
          ? 'writeException: () => false,'
          : `writeException(writer, exception) {
              ${exceptions.join('')}return false;
              writer.writeStop();
              return true;
            },`
      }
    },`;
}

export function serverDeclarations(idl: Idl): string[] {
  const twinned = findTwinned(idl);
  const methods = idl.services.flatMap((service) => service.methods);
  const plainStructs = findRequestStructs(idl, methods).filter(({ name }) => twinned.has(name));
  const args = methods.map(({ name, args: fields }) =>
    fields.length === 0 ? `${name}: object;` : `${name}: {\n${properties(toPlainFields(fields, twinned))}\n};`,
  );
  const results = methods.map(({ name, success }) => `${name}: ${success ? toResultType(success.type) : 'void'};`);
  return [
    ...plainStructs.map((struct) => declarePlainStruct(struct, twinned)),
    ...idl.exceptions.map(structWriter),
    `/** The arguments of each method. */\nexport interface ServedArgs {\n${args.join('\n')}\n}`,
    `/** The result of each method. */\nexport interface ServedResults {\n${results.join('\n')}\n}`,
    `export const SERVED_METHODS: { readonly [Name in keyof ServedArgs]: ServedMethod<ServedArgs[Name], ServedResults[Name]> } = {
      ${methods.map((method) => declareServedMethod(method, twinned)).join('\n')}
    };`,
  ];
}

/** Only a client reads lists lazily. */
function toResultType(type: IdlType): string {
  return scriptType(toPlainType(type, new Set()));
}
