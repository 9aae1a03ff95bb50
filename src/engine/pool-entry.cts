// Piscina loads its entry with require(), and Node aborts the whole process if a thread is stopped in the middle of
// requiring an ES module. So the entry is CommonJS, and imports the real one, as the build has joined it.
const JOINED = '../cli/bundle/pool-thread.js';
export = import(JOINED).then((thread: typeof import('./pool-thread.js')) => thread.default);
