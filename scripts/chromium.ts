import { type Browser, chromium } from 'playwright-core';
import { findTool } from './debian-tools.js';

/** The system's own Chromium, headless. Playwright itself turns off its updates and its sync. */
export function launchChromium(): Promise<Browser> {
  return chromium.launch({
    executablePath: findTool('chromium'),
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking'],
  });
}
