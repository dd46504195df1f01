// Checks a dump through the library, with options that the command has no flag for:
//   node library-check.mjs OPTIONS-AS-JSON DUMP [DIAGRAMS.rtd]
import { checkDump, loadDiagrams } from "../../dist/index.js";

const [options, dump, file] = process.argv.slice(2);
const diagrams = file && loadDiagrams(file).diagrams;
console.log(JSON.stringify(await checkDump(dump, { diagrams, ...JSON.parse(options) })));
