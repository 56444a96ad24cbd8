import { expect } from 'chai';
import { LatencyRecorder } from '../../lib/pool/latency.js';
import { times } from './support.js';

describe('The latency recorder', () => {
  it('has no percentiles before the first sample', () => {
    expect(new LatencyRecorder().percentiles()).to.equal(undefined);
  });

  it('gives percentiles by nearest rank', () => {
    const recorder = new LatencyRecorder();
    times(200, (index) => recorder.record(200 - index));
    expect(recorder.percentiles()).to.deep.equal({ p50: 100, p95: 190, p99: 198 });
  });

  it('forgets all but the latest samples', () => {
    const recorder = new LatencyRecorder();
    times(5000, () => recorder.record(900));
    times(1024, () => recorder.record(2));
    expect(recorder.percentiles()).to.deep.equal({ p50: 2, p95: 2, p99: 2 });
  });
});
