"""What only looks like a table of edges is read as what it is, or refused with the reason."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import zeroext as zx
from tests.formats.writers import capacities

MATRIX = np.array([[0, 3, 0, 0, 0], [3, 0, 2.5, 0, 0], [0, 1, 0, 5, 0], [0] * 5, [0] * 5])
GRAPH = nx.from_numpy_array(MATRIX)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dok", "lil"])
def test_a_printed_sparse_matrix_is_that_matrix(saved, layout):
    matrix = scipy.sparse.csr_array(MATRIX).asformat(layout)
    read = zx.read(saved(f"{matrix}\n"))
    assert capacities(read) == capacities(zx.Network.from_scipy(matrix))


@pytest.mark.parametrize("blank", ["\t", "  "])
def test_entries_with_no_header_are_a_matrix_and_under_one_are_edges(saved, blank):
    rows = f"(0, 1){blank}3\n(1, 0){blank}3\n(1, 7){blank}2\n"
    assert list(zx.read(saved(rows)).edges()) == [(0, 1, 3), (1, 7, 2)]
    assert "(1, 7)" in zx.read(saved(f"source{blank}target\n{rows}")).nodes


def test_the_header_of_a_printed_matrix_gives_its_nodes_and_is_checked(saved):
    text = (
        "<Compressed Sparse Row sparse array of dtype 'int64'\n"
        "\twith %d stored elements and shape (4, %d)>\n  Coords\tValues\n  (0, 1)\t3\n"
    )
    assert list(zx.read(saved(text % (1, 4))).nodes) == [0, 1, 2, 3]
    assert zx.read(saved((text % (1, 4)).replace(" ", "\u00a0"))).edge_count == 1
    with pytest.raises(zx.InputError, match="line 1"):
        zx.read(saved("In [2]: print(A)\n" + text % (1, 4)))
    for numbers, said in [((2, 4), "promises 2 entries"), ((1, 5), "square")]:
        with pytest.raises(zx.InputError, match=said):
            zx.read(saved(text % numbers))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Id,Label\n0,Myriel\n1,Napoleon\n", "table of nodes"),
        ("Id;Label\na;a\nb;b\n", "table of nodes"),
        ("Nodes\n\nId,Label,timeset,modularity_class\n0,a,,0\n1,b,,1\n", "table of nodes"),
        ("Id,Label,Weight\na,Ann,1\nb,Bob,2\n", "table of nodes"),
        ("Id,Label,Faculty,Weight\n1,Ann,law,1\n2,Bob,law,2\n", "table of nodes"),
        (",name,group\n0,a,1\n1,b,1\n2,c,2\n", "table of nodes"),
        ("Node\tX\tY\t;\n1\t2\t1\t;\n2\t1\t5\t;\n", "table of nodes"),
        ("city,latitude,longitude\nOslo,59.9,10.7\nBergen,60.4,5.3\n", "table of nodes"),
        ("node,terminal\n327,T0\n328,T1\n", "table of nodes"),
        ("node,sea,land\n1,0,5\n2,7,2\n", "table of nodes"),
        ("A =\n\n   (2,1)        3\n   (1,2)        3\n", "bracket"),
        ("  [2, 1]  =  3\n  [3, 2]  =  4\n", "bracket"),
        ("(0,1),\n(1,2),\n", "bracket"),
        (repr(MATRIX), "bracket"),
        (str(GRAPH.edges(data=True)), "bracket"),
        ("\n".join(map(str, GRAPH.edges(data=True))), "bracket"),
        ("1 -> 2\n2 -> 3\n", "would be a node"),
        ("a--b 3\nb--c 4\n", "both ends"),
        ("('a', 'b') 3\n('b', 'c') 4\n", "both ends"),
        (str(GRAPH), "summary"),
        (repr(scipy.sparse.csr_array(MATRIX)), "summary"),
        (str(scipy.sparse.csr_array(np.ones((9, 9)))), "left out"),
        (str(nx.to_pandas_edgelist(nx.path_graph(100))), "left out"),
        ("a b\n... ...\nx y\n", "left out"),
    ],
)
def test_the_refusal_names_the_cause(saved, text, said):
    with pytest.raises(zx.InputError, match=said):
        zx.read(saved(text))


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("id,parent,weight\n1,8,4\n2,9,5\n", (1, 8, 4)),
        ("node,neighbor\na,b\nc,d\n", ("a", "b", 1)),
        ("name,knows\na,b\nb,c\n", ("a", "b", 1)),
        ("user,group,weight\na,b,2\nc,d,2\n", ("a", "b", 2)),
        ("Id,Source,Target,Label\n0,a,b,x\n1,c,d,y\n", ("a", "b", 1)),
        ("name label\nlabel word\n", ("name", "label", 1)),
        ("( ) 3\n:( :) 2\n", ("(", ")", 3)),
        ("source,target\n1-2,3\n2-3,4\n", ("1-2", 3, 1)),
        ("source,target\n(a,b\n(c,d\n", ("(a", "b", 1)),
        ("(0, 0) 7\n(0, 0) (0, 1)\n", ("(0, 0)", 7, 1)),
    ],
)
def test_edges_that_resemble_them_are_still_read(saved, text, first):
    assert next(iter(zx.read(saved(text)).edges())) == first
