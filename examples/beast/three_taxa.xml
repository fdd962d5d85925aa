<!-- Three simulated sequences under Jukes-Cantor and a coalescent. Every prior is proper, so there is a log Z.
         ./dovecote pt examples/beast/three_taxa.xml -->
<beast version="2.7" namespace="beast.base.inference:beast.base.inference.parameter:beast.base.evolution.alignment:beast.base.evolution.tree:beast.base.evolution.tree.coalescent:beast.base.evolution.likelihood:beast.base.evolution.sitemodel:beast.base.evolution.substitutionmodel:beast.base.evolution.operator">
    <data id="alignment" dataType="nucleotide">
        <sequence taxon="a" value="CGATTCAAAGGACGGGAGAAGGCGCGGAGTCCCTGAGAGGCTTGTTCCGGAAATGTGCCA"/>
        <sequence taxon="b" value="CGATCCAAATGAAGGCAGAAGGTGGGGAGACCCTGAGAGGCTCGTTCCGGCGATGTCCCA"/>
        <sequence taxon="c" value="CGATTCAAATGACGGCAGCAGGCCGGCAGTCCCTGAGTGGATTGTTCCGGAAATGTGCCA"/>
    </data>
    <run id="mcmc" spec="MCMC" chainLength="1000000">
        <state id="state">
            <tree id="tree" name="stateNode"><taxonset spec="TaxonSet" alignment="@alignment"/></tree>
            <parameter id="popSize" name="stateNode" value="0.2" lower="0"/>
        </state>
        <init spec="RandomTree" initial="@tree" taxa="@alignment">
            <populationModel spec="ConstantPopulation" popSize="0.2"/>
        </init>
        <distribution id="posterior" spec="CompoundDistribution">
            <distribution id="prior" spec="CompoundDistribution">
                <distribution spec="Coalescent">
                    <populationModel spec="ConstantPopulation" popSize="@popSize"/>
                    <treeIntervals spec="TreeIntervals" tree="@tree"/>
                </distribution>
                <distribution spec="beast.base.inference.distribution.Prior" x="@popSize">
                    <distr spec="beast.base.inference.distribution.LogNormalDistributionModel" M="-1" S="1"/>
                </distribution>
            </distribution>
            <distribution id="likelihood" spec="TreeLikelihood" data="@alignment" tree="@tree">
                <siteModel spec="SiteModel"><substModel spec="JukesCantor"/></siteModel>
            </distribution>
        </distribution>
        <operator spec="ScaleOperator" parameter="@popSize" scaleFactor="0.5" weight="1"/>
        <operator spec="ScaleOperator" tree="@tree" scaleFactor="0.5" weight="1"/>
        <operator spec="ScaleOperator" tree="@tree" rootOnly="true" scaleFactor="0.5" weight="1"/>
        <operator spec="Uniform" tree="@tree" weight="1"/>
        <operator spec="Exchange" tree="@tree" weight="1"/>
        <logger fileName="$(filebase).log" logEvery="1000">
            <log idref="posterior"/>
            <log idref="likelihood"/>
            <log idref="popSize"/>
            <log spec="TreeHeightLogger" tree="@tree"/>
        </logger>
        <logger fileName="$(filebase).trees" logEvery="1000"><log idref="tree"/></logger>
    </run>
</beast>
