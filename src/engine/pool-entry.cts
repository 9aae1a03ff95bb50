// Piscina loads its entry with require(), and Node aborts the whole process if a thread is stopped in the middle of
// requiring an ES module. So the entry is CommonJS, and imports the real one.
export = import('./pool-thread.js').then((thread) => thread.default);
