// What other features may use of this one.
export { chooseRules, lint, type LintResult } from './lint.js';
export type { Rule } from './rule.js';
export type { Subject } from './subject.js';
export { takeSurvey, type Survey } from './survey.js';
