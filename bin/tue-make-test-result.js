#!/usr/bin/env node
const { main } = require('../dist/loader.cjs');

main('make', 'test-result');
