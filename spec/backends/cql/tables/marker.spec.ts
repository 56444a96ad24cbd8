import { expect } from 'chai';
import fc from 'fast-check';
import { joinComment, formatMarker, parseMarker, splitComment } from '../../../../lib/backends/cql/tables/marker.js';
import { ConfigurationError, UnsupportedError } from '../../../../lib/index.js';

describe("the marker in a table's comment", () => {
  it('is read as version 1 wrote it', () => {
    const { text, marker } = splitComment('Orders [teledamus:1 {"layout":"super","subName":"LongType"}]');
    expect([text, parseMarker(marker, 'Orders')]).to.deep.equal(['Orders', { layout: 'super', subName: 'LongType' }]);
  });

  it('leaves any comment intact, and holds any text itself', () => {
    const pieces = fc.oneof(fc.string(), fc.constantFrom(' ', '\n', '[teledamus:', '[teledamus:1 {}]', '}]'));
    const texts = fc.array(pieces).map((some) => some.join(''));
    const property = fc.property(texts, texts, (text, key) => {
      const found = splitComment(joinComment({ text, marker: formatMarker({ layout: 'standard', key }) }));
      expect([found.text, parseMarker(found.marker, 'F').key]).to.deep.equal([text, key]);
    });
    fc.assert(property, { seed: 1 });
  });

  it('is absent from a comment that only mentions it', () => {
    const text = 'See [teledamus:1 {"layout":"standard"}] in the manual';
    expect(splitComment(text)).to.deep.equal({ text, marker: '' });
  });

  it('is refused in a later version, or damaged', () => {
    expect(() => parseMarker('[teledamus:2 {}]', 'F')).to.throw(UnsupportedError, 'Upgrade teledamus');
    for (const json of [
      '{layout}',
      '{"layout":"other"}',
      '{"layout":"standard","declared":[{"name":"x","type":""}]}',
    ]) {
      expect(() => parseMarker(`[teledamus:1 ${json}]`, 'F')).to.throw(ConfigurationError, 'malformed');
    }
  });
});
