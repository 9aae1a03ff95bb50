import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  test: {
    tags: [{ name: 'long', description: 'Too slow for npm test. npm run test-long runs them, and so does CI.' }],
    provide: { runsLongTests: mode === 'long' },
    include: ['test/**/*.test.js'],
    // The tests run what the build made, as Node loads it: worker threads cannot load anything else.
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
    maxWorkers: 2,
    // Test files share a process, so that the wasm is compiled and warmed once, and not once for each.
    isolate: false,
    setupFiles: ['test/setup.js'],
    // Generous, because they guard against hangs and say nothing about speed.
    testTimeout: 240_000,
    hookTimeout: 240_000,
    // Prints why a test is skipped.
    reporters: ['verbose'],
  },
}));
