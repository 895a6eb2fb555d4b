// Node pays for each file of the bundle that it loads, and the bundler makes one file for each group
// of modules that the same commands import. Every command imports this list of small modules that
// most commands need, so they all share one file.
import '../base/graph.js';
import '../environment/activation.js';
import '../environment/registry.js';
import '../host/bash.js';
import '../host/calling-shell.js';
import '../host/outputs.js';
import '../host/process.js';
import '../host/scratch.js';
import '../ui/table.js';
import './flags.js';
import './route.js';
