import { Duplex } from 'node:stream';
import { expect, onTestFinished, test, vi } from 'vitest';
import { streamLink } from '../../orchestrator/sources/link.js';
import { FrameProtocol } from '../../orchestrator/sources/nodes/frame-protocol.js';
import { capturedNode } from '../support/nodes.js';

test('a run that ends in answer to a probe leaves no timer to keep the process alive', () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const stream = new Duplex({ read() {}, write: () => protocol.end() });
  const context = {
    signal: new AbortController().signal,
    emit() {},
    alone: true,
    claimName: (name) => name,
  };
  const protocol = new FrameProtocol(streamLink('a node', stream), context, { expected: [] });
  const { node, frames } = capturedNode();
  node.run(4);
  protocol.push(Buffer.concat(frames));
  expect(vi.getTimerCount()).toBe(1);
  vi.advanceTimersByTime(100);
  expect(vi.getTimerCount()).toBe(0);
});
