import 'tsx/esm';

// Where Node can require() an ES module, mocha loads specs that way. They would then become CommonJS, and whatever the
// library loads with import() would get second copies of its classes.
Object.defineProperty(process.features, 'require_module', { value: false });
