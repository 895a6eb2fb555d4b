#!/usr/bin/env node
const { main } = require('../dist/loader.cjs');

main('ws', 'foreach', '--jobs=1', '--shell', '--');
