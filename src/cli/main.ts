#!/usr/bin/env node
import { nodeFault } from '../node-version.js';

// The rest is loaded only after the check, because an old Node would fail on it with a stack trace.
const fault = nodeFault();
if (fault) {
  process.stderr.write(`mvd: ${fault}\n`);
  process.exitCode = 1;
} else {
  // The build joins program.ts and all that it imports into this.
  void import(new URL('./bundle/program.js', import.meta.url).href);
}
