// esbuild splits only ES modules, and Node 20 has a code cache only for scripts. So each file of the bundle
// becomes CommonJS. esbuild would link those files with a getter for each name, which slows every start.
import fs from 'node:fs';
import { transform } from 'esbuild';

const EXPORT_LIST = /export\s*\{([^}]*)\};\s*$/;
const OWN_URL = "const ownUrl = require('node:url').pathToFileURL(__filename).href;";
const AS_MODULE =
  'const asModule = (m) => m.__esModule ? m : Object.create(m, { default: { value: m } });';

function withPlainExports(text) {
  return text.replace(EXPORT_LIST, (_, list) => {
    const properties = list.split(',').map((item) => item.trim().replace(/(.+) as (.+)/s, '$2:$1'));
    return `module.exports={__esModule:true,${properties.join(',')}};`;
  });
}

export async function asCommonJs(moduleText, options) {
  const { code } = await transform(withPlainExports(moduleText), {
    ...options,
    format: 'cjs',
    logOverride: { 'commonjs-variable-in-esm': 'silent' },
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'ownUrl' },
    banner: `'use strict';${AS_MODULE}${moduleText.includes('import.meta.url') ? OWN_URL : ''}`,
  });
  return code.replace(/\b__toESM\d*\(\s*require\(/g, 'asModule(require(');
}

/** A plain export keeps the value that it had when its file was loaded. */
export function refuseChangingExports(sources) {
  const hasOne = (file) =>
    fs.existsSync(file) && /^export let /m.test(fs.readFileSync(file, 'utf8'));
  const found = sources.find(hasOne);
  if (found) throw new Error(`${found} has an 'export let', whose changes other files would miss`);
}
