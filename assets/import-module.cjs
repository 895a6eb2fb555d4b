// Code from V8's cache cannot use import(). Node itself loads this file, so this code can.
module.exports = (url) => import(url);
