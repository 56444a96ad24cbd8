import { expect } from 'chai';
import { DecodeError, InvalidArgumentError } from '../../lib/errors/index.js';
import { types, withoutReversal } from '../../lib/types/index.js';
import { bytesOf, expectRefused, expectUndecodable, hexOf } from './support.js';

describe('nullable', () => {
  it('maps null to the empty value, and keeps 0', () => {
    const type = types.nullable(types.int);
    expect([hexOf(type, null), hexOf(type, 0)]).to.deep.equal(['', '00000000']);
    expect(type.decode(bytesOf(''))).to.equal(null);
    expectRefused(type, undefined);
  });

  it('leaves empty text empty, but not empty JSON', () => {
    expect(types.nullable(types.utf8).decode(bytesOf(''))).to.equal('');
    expect(types.nullable(types.json()).decode(bytesOf(''))).to.equal(null);
  });
});

describe('withoutReversal', () => {
  it('keeps the codec and turns the order back', () => {
    const type = withoutReversal(types.nullable(types.reversed(types.int)));
    expect(type.notation).to.equal('Int32Type');
    expect(type.decode(bytesOf(''))).to.equal(null);
    expect(type.compare(type.encode(1), type.encode(2))).to.be.below(0);
    expect(withoutReversal(types.int)).to.equal(types.int);
  });
});

describe('json', () => {
  const type = types.json();

  it('is UTF-8 text to the server', () => {
    expect(type.notation).to.equal('UTF8Type');
    expect(type.encode({ a: ['é', null], b: undefined }).toString()).to.equal('{"a":["é",null]}');
    expect(Object.keys(type.decode(Buffer.from('{"__proto__":1}')))).to.deep.equal(['__proto__']);
  });

  it('refuses what JSON would change', () => {
    const circular = { self: {} };
    circular.self = circular;
    const values = [
      undefined,
      NaN,
      1n,
      [undefined],
      { a: new Date(0) },
      new Map(),
      { f() {} },
      bytesOf('00'),
      circular,
    ];
    for (const value of values) expectRefused(type, value, /^expected JSON data/);
  });

  it('does not round an integer that another client wrote', () => {
    expectUndecodable(type, hexOf(types.utf8, '{"id": 9007199254740993}'), /integers/);
    const exact = ['a\\"9007199254740993', 2 ** 60, 0.12345678901234566];
    expect(type.decode(type.encode(exact))).to.deep.equal(exact);
  });

  it('keeps text that is not JSON out of the error', () => {
    expectUndecodable(type, hexOf(types.utf8, 'hunter2'), /^expected JSON text, got 7 bytes of another form$/);
  });
});

describe('custom', () => {
  const url = types.custom({ base: types.utf8, encode: (value) => value.href, decode: (text) => new URL(text) });

  it('stores, orders and bounds as its base', () => {
    expect(url.notation).to.equal('UTF8Type');
    expect(url.decode(Buffer.from('a:b'))).to.deep.equal(new URL('a:b'));
    expect(url.bound(new URL('a:b'), 'low', false)).to.deep.equal({ bytes: Buffer.from('a:b'), inclusive: false });
  });

  it('turns what its functions throw into typed errors with a cause', () => {
    expect(() => types.list(url).encode([null]))
      .to.throw(InvalidArgumentError, /^element 1: expected .+, got null$/)
      .with.property('cause')
      .that.is.instanceOf(TypeError);
    expect(() => url.decode(Buffer.from('hunter2')))
      .to.throw(DecodeError, /, got a string$/)
      .with.property('cause')
      .that.is.instanceOf(TypeError);
  });

  it('checks what its encoder gives', () => {
    expectRefused(url, {}, /^expected a string, got undefined$/);
  });
});
