import type { Rule } from '../rule.js';
import { ENTRY_RULES } from './entries.js';
import { GRAPH_RULES } from './graph.js';
import { ONLINE_RULES } from './online.js';
import { SCRIPT_RULES } from './scripts.js';
import { SYNTAX_RULES } from './syntax.js';

export const RULES: readonly Rule[] = [
  ...SYNTAX_RULES,
  ...GRAPH_RULES,
  ...ENTRY_RULES,
  ...SCRIPT_RULES,
  ...ONLINE_RULES,
];
