// The door to files. Other folders import from here.
export * from './file-reads.js';
export * from './file-writes.js';
