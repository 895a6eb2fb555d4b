#!/usr/bin/env node
const { start } = require('../dist/loader.cjs');

start('ws', 'revert');
