seating 20
ann 5 1 3
bob 1 3 5
cat 1 3 5
gap 2
hard(alldiff(ann, bob, cat))
shared(soft(4, abs(bob - cat) > gap))
ann * 2
ann bob 1
1 3 -1
1 5 0
