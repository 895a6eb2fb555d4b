#!/usr/bin/env node
const { start } = require('../dist/loader.cjs');

start('ws', 'foreach', '--jobs=1', '--shell', '--');
