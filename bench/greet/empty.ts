console.log("HELLO WORLD!\nHELLO WORLD!");
